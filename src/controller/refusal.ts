/** A request that is turned down, with its HTTP status and a sentence that names the cause. */
export class Refusal extends Error {
  readonly status: number;
  /** Further fields of the reply. */
  readonly details: object;

  constructor(status: 400 | 401 | 403 | 404 | 409 | 413 | 503, message: string, details: object = {}) {
    super(message);
    this.status = status;
    this.details = details;
  }
}
