import { createHash } from 'node:crypto';
import type { WorkflowNode } from '../../workflow/definition.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { getPath } from '../../workflow/paths.ts';
import { type Form, formOf } from '../forms/fields.ts';
import type { AnswerParameters } from '../webhook/parameters.ts';
import type { WaitParameters } from './wait-parameters.ts';

/** The `details` of a wait on a webhook. */
export interface WebhookCallbackDetails {
  method: string;
  suffix: string;
  settings: AnswerParameters & Pick<WaitParameters, 'options'>;
}

/** The `details` of a wait on a form. */
export interface FormCallbackDetails {
  suffix: string;
  form: Form;
  encoding?: string | undefined;
  /**
   * Identifies the page within the execution, so that a page that is submitted twice does not fill in the next page.
   */
  page?: string;
}

export function webhookDetailsOf(parameters: WaitParameters): WebhookCallbackDetails {
  const { httpMethod, responseMode, responseData, responseBinaryPropertyName, options } = parameters;
  return {
    method: httpMethod,
    suffix: suffixOf(parameters),
    settings: { responseMode, responseData, responseBinaryPropertyName, options },
  };
}

export function formDetailsOf(parameters: WaitParameters, version: number): FormCallbackDetails {
  return { suffix: suffixOf(parameters), form: formOf(parameters, version), encoding: parameters.options.encoding };
}

/** The node's access settings, under the parameter names of the Webhook node. */
export function accessSettingsOf({ resume, incomingAuthentication = 'none', options = {} }: JsonObject): JsonObject {
  return resume === 'webhook' || resume === 'form' ? { authentication: incomingAuthentication, options } : {};
}

/**
 * Waits share a slot only if they accept the same requests, so an early callback never resumes a wait whose checks it
 * has not passed.
 */
export function slotOf(
  { parameters = {}, credentials }: WorkflowNode,
  { method = 'FORM', suffix }: { method?: string; suffix: string },
): string {
  const checks = [
    'incomingAuthentication',
    'formFields',
    'options.ipWhitelist',
    'options.ignoreBots',
    'options.onlyRunIf',
  ];
  const rules = JSON.stringify([credentials, ...checks.map((path) => getPath(parameters, path))]);
  return `${method} /${suffix} ${createHash('sha256').update(rules).digest('hex').slice(0, 16)}`;
}

export function withSuffix(url: string, suffix: string): string {
  return suffix ? `${url}/${suffix.toWellFormed().split('/').map(encodeURIComponent).join('/')}` : url;
}

function suffixOf({ options }: WaitParameters): string {
  return options.webhookSuffix.trim().replace(/^\/+|\/+$/g, '');
}
