import { once } from 'node:events';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { z } from 'zod';
import { messageOf } from '../lib/errors.ts';
import { within } from '../lib/time.ts';
import { NodeError } from '../workflow/errors.ts';
import type { JsonObject } from '../workflow/json.ts';
import { EgressRefused, Unreachable } from './errors.ts';
import { checkHost, type EgressPolicy } from './guard.ts';
import { withSafeHeaders } from './mail.ts';

export const smtpSchema = z.looseObject({
  host: z.string().min(1),
  port: z.coerce.number().int().min(1).max(65_535).default(465),
  secure: z.boolean().default(true).describe('TLS from the start, as on port 465. Otherwise STARTTLS, as on 587.'),
  disableStartTls: z.boolean().default(false),
  user: z.string().default(''),
  password: z.string().default(''),
  hostName: z.string().default('').describe('The name by which Weir greets the server.'),
});

export type SmtpServer = z.infer<typeof smtpSchema>;

/** Each address field may list several, separated by commas. */
export interface Mail {
  from: string;
  to: string;
  cc?: string;
  bcc?: string;
  replyTo?: string;
  subject: string;
  text?: string;
  html?: string;
  /** With a `cid`, the HTML can show the file as `cid:<cid>`. */
  attachments?: { filename: string; contentType: string; content: Uint8Array; cid?: string }[];
}

const TIMEOUT_MS = 120_000;

/** Sends one message, and gives the server's receipt. Throws a NodeError, which is `Unreachable` if no server refused. */
export async function sendMail(
  server: SmtpServer,
  mail: Mail,
  policy: EgressPolicy,
  signal?: AbortSignal,
): Promise<JsonObject> {
  const { port, secure, disableStartTls, user, password } = server;
  const host = checkHost(server.host, policy);
  if (!policy.allowPrivateNetwork) checkTransport(server);
  const message = messageOfMail(mail);
  const { createTransport } = await import('nodemailer');
  signal?.throwIfAborted();
  // The socket is opened here, so that it goes to the host that was checked and can be closed on an abort.
  const socket = secure ? connectTls({ host, port }) : connect({ host, port });
  // Between the connection and the greeting there is no other listener, and an unhandled error event would be thrown.
  socket.on('error', () => undefined);
  const transport = createTransport({
    host,
    port,
    secure,
    secured: secure,
    connection: socket,
    name: server.hostName || undefined,
    ignoreTLS: disableStartTls,
    requireTLS: !policy.allowPrivateNetwork,
    auth: user || password ? { user, pass: password } : undefined,
    socketTimeout: TIMEOUT_MS,
    disableFileAccess: true,
    disableUrlAccess: true,
  });
  const abort = (): unknown => socket.destroy(new Error('the execution ended'));
  signal?.addEventListener('abort', abort);
  try {
    const connected = await within(TIMEOUT_MS, once(socket, secure ? 'secureConnect' : 'connect'));
    if (!connected) throw new Error('the connection timed out');
    return JSON.parse(JSON.stringify(await transport.sendMail(message))) as JsonObject;
  } catch (error) {
    socket.destroy();
    signal?.throwIfAborted();
    const cause = `Sending through ${host}:${port} failed: ${messageOf(error)}`;
    const { code } = error as { code?: string };
    const wasRefused = code === 'EAUTH' || code === 'EENVELOPE' || code === 'EMESSAGE';
    throw wasRefused ? new NodeError(cause) : new Unreachable(cause, 'ECONNREFUSED');
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}

function checkTransport({ port, secure, disableStartTls }: SmtpServer): void {
  if (port === 25) throw new EgressRefused('Workers cannot connect to port 25.', { description: 'Use 465 or 587.' });
  if (!secure && disableStartTls) {
    throw new EgressRefused('Only a local start may send mail without TLS.', {
      description: 'In the credential, turn "secure" on or "disableStartTls" off.',
    });
  }
}

function messageOfMail({ text, html, attachments, ...headers }: Mail): object {
  return {
    ...withSafeHeaders(headers),
    text,
    html,
    attachments: attachments?.map((file) => ({ ...file, content: Buffer.from(file.content) })),
  };
}
