// Runs SDK calls as a graph of tasks, with guards, error strategies and a report. For Node and browsers; logs nothing.
export { cancellable } from './cancellable.ts';
export { InvalidPlan } from './graph.ts';
export { Plan, type PlanOptions } from './plan.ts';
export {
  collectionResult,
  type HostResult,
  type Outcome,
  outcome,
  type Report,
  type Results,
  type TaskResult,
  type TaskStatus,
} from './results.ts';
export type { Hooks } from './run.ts';
export type { ErrorStrategy, Retry, Task, TaskContext } from './task.ts';
