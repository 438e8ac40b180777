import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { messageOf } from '../../lib/errors.ts';
import { CommandError, hasCode } from '../command-error.ts';

export const HOST = '127.0.0.1';

/** Tries the port before anything is started or stored. For 0 it gives one that the system chose. */
export async function freePort(wanted: number): Promise<number> {
  const probe = createServer((socket) => socket.destroy()).listen(wanted, HOST);
  try {
    await once(probe, 'listening');
  } catch (error) {
    if (hasCode(error, 'EADDRINUSE')) throw portInUse(wanted);
    throw new CommandError(`Port ${wanted} cannot be used (${messageOf(error)}). Choose another with --port.`);
  }
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

export function portInUse(port: number): CommandError {
  return new CommandError(`Port ${port} is in use. Stop what listens there, or choose another with --port.`);
}
