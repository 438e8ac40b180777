import { Buffer } from 'node:buffer';
import { readerOf } from '../formats/streams.ts';
import { messageOf } from '../lib/errors.ts';
import { NodeError } from '../workflow/errors.ts';
import { timedOut, Unreachable } from './errors.ts';

export interface BodyBounds {
  /** Names the other side in errors. */
  host: string;
  /** Counted after decompression. */
  maxBytes: number;
  /** The idle timeout between two chunks. */
  timeoutMs: number;
  signal?: AbortSignal;
}

/** An answer's body as it arrives. The connection is closed however the reading ends. */
export async function* readChunks(response: Response, bounds: BodyBounds): AsyncGenerator<Uint8Array> {
  if (!response.body) return;
  const { host, maxBytes, timeoutMs, signal } = bounds;
  const reader = readerOf(response.body);
  const close = (): Promise<void> => reader.cancel().catch(() => undefined);
  let stalled = false;
  const giveUp = (): void => {
    stalled = true;
    void close();
  };
  try {
    for (let bytes = 0; ; ) {
      const timer = setTimeout(giveUp, timeoutMs);
      const { value } = await reader
        .read()
        .catch((error: unknown) => {
          signal?.throwIfAborted();
          if (stalled) return { value: undefined };
          if (error instanceof NodeError) throw error;
          throw new Unreachable(`The answer of ${host} broke off: ${messageOf(error)}`, 'ECONNRESET');
        })
        .finally(() => clearTimeout(timer));
      if (stalled) throw timedOut(host, timeoutMs);
      if (!value) return;
      bytes += value.length;
      if (bytes > maxBytes) throw tooLarge(bounds);
      yield value;
    }
  } finally {
    await close();
  }
}

export async function readBytes(response: Response, bounds: BodyBounds): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of readChunks(response, bounds)) chunks.push(chunk);
  return chunks.length === 1 ? (chunks[0] as Uint8Array) : Buffer.concat(chunks);
}

function tooLarge({ host, maxBytes }: BodyBounds): NodeError {
  return new NodeError(`The answer of ${host} is larger than the limit of ${maxBytes} bytes.`, {
    description: 'Ask for it in pages. A file may be larger than an answer that is read as JSON or text.',
  });
}
