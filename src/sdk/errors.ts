/** The controller answered with an error. The message is its sentence. */
export class ApiError extends Error {
  override readonly name = 'ApiError';
  readonly status: number;
  /** The reply, where it was JSON. */
  readonly body: unknown;

  constructor(status: number, message: string, body?: unknown) {
    super(message);
    this.status = status;
    this.body = body;
  }
}

/** The controller could not be reached, or its answer broke off. A request that was sent may still take effect. */
export class ConnectionError extends Error {
  override readonly name = 'ConnectionError';
  /** The job that was being followed. It goes on without the client. */
  job_id?: string;
}

/** The call could not be made into a request, so nothing was sent. */
export class InputError extends Error {
  override readonly name = 'InputError';
}
