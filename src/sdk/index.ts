// `osapi/sdk`: a typed client for the controller. It runs in Node and in browsers, and logs nothing.
export type { Description, FieldDescription, JsonSchema, Manifest } from '../catalog/description.ts';
export type { AgentView } from '../catalog/endpoints/agent.ts';
export type { AuditEntry } from '../catalog/endpoints/audit.ts';
export type { JobView } from '../catalog/endpoints/job.ts';
export type {
  AnyResult,
  CommonResult,
  HostState,
  JobEvent,
  JobOptions,
  JobStatus,
  PlannedChange,
} from '../catalog/job-shapes.ts';
export { manifest } from '../catalog/manifest.ts';
export { Client } from './client.ts';
export type { ClientOptions } from './connection.ts';
export { ApiError, ConnectionError, InputError } from './errors.ts';
export type { HttpRequest, HttpResponse, Transport } from './transport.ts';
export type {
  CallOptions,
  DetachedOptions,
  HostResult,
  Input,
  JobAccepted,
  JobReply,
  Output,
  RunOptions,
  Services,
} from './types.ts';
