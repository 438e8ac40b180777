// The commands that repeat one step of the API until it is done.

import { eachPage } from '../../client/paging.ts';
import type { InstanceOptions } from '../command.ts';
import { connect } from '../instance.ts';
import { counted, print, progress } from '../output.ts';
import { post } from './requests.ts';

export async function resume(options: InstanceOptions): Promise<void> {
  const instance = connect(options);
  const resumed = { workflows: 0, subscriptions: 0 };
  const describe = (): string =>
    `Resumed ${counted(resumed.workflows, 'workflow')} and ${counted(resumed.subscriptions, 'subscription')}.`;
  const show = progress();
  for await (const step of eachPage((cursor) => post(instance, 'POST /restore/resume', { cursor }))) {
    resumed.workflows += step.workflows;
    resumed.subscriptions += step.subscriptions;
    show(describe());
  }
  print(options, resumed, () => [describe()]);
}

export async function rotateKey(options: InstanceOptions): Promise<void> {
  const instance = connect(options);
  const result = { keyId: '', resealed: 0 };
  const describe = (): string => `Encrypted ${counted(result.resealed, 'value')} anew.`;
  const show = progress();
  for await (const step of eachPage((cursor) => post(instance, 'POST /encryption/rotate', { cursor }))) {
    Object.assign(result, { keyId: step.keyId, resealed: result.resealed + step.resealed });
    show(describe());
  }
  print(options, result, () => [
    `${describe()} All that is stored is under the current key.`,
    'Remove WEIR_PREVIOUS_ENCRYPTION_KEY when the file links made before have expired. Older backups still need it.',
  ]);
}
