/** One thing that has to be done to a host. Making a step touches nothing: only `run` does. */
export interface Step<Result = never> {
  /** What it does, as an order: "write /etc/sysctl.d/osapi-vm.swappiness.conf". */
  description: string;
  /** A unified diff, where a file changes. */
  diff?: string;
  /** Marks an action, such as a restart, which a second inspection would ask for again. */
  always?: boolean;
  /** Marks OSAPI's own bookkeeping, which is run and undone like any step, but is no change to the host. */
  quiet?: boolean;
  /** May return result fields that are known only afterwards. */
  // biome-ignore lint/suspicious/noConfusingVoidType: most steps return nothing
  run(): Promise<Partial<Result> | void>;
  /** Puts back what was there, when a later step of the same job fails. */
  undo?(): Promise<void>;
  /** Frees what `undo` would have needed. Called on every step that ran, however the job ended. */
  release?(): Promise<void>;
}
