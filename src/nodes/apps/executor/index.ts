export { type Api, type ApiRequest, type Fault, type Paging, path } from './api.ts';
export { authenticationOf, credentialsOf, defineApp } from './app.ts';
export { type Caller, createCaller } from './caller.ts';
export {
  type BatchContext,
  limited,
  limitOf,
  type Operation,
  type OperationContext,
  operation,
  type ParametersOf,
  toItems,
} from './operation.ts';
export { byCursor, byLink } from './paging.ts';
export { VendorError } from './send.ts';
