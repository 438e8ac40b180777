import { readerOf } from '../formats/streams.ts';
import { StoreUnavailable } from '../workflow/errors.ts';
import { STORE_DEADLINES_MS, withDeadline } from './deadline.ts';

/** The slowest transfer between a Worker and R2 that counts as working: 2 MB a second. */
const BYTES_PER_MS = 2000;

/** Awaits a call to R2 that moves about that many bytes, and reports its failure or silence as StoreUnavailable. */
export async function r2<T>(call: Promise<T>, bytes = 0): Promise<T> {
  try {
    return await withDeadline('R2', STORE_DEADLINES_MS.bucket + bytes / BYTES_PER_MS, call);
  } catch (cause) {
    throw new StoreUnavailable('R2 did not answer.', { cause });
  }
}

/** A file's content. Each read has a deadline, and the whole has none, so its reader may be as slow as it likes. */
export function contentOf({ body, size }: R2ObjectBody): ReadableStream<Uint8Array> {
  const reader = readerOf(body);
  const close = (): void => void reader.cancel().catch(() => undefined);
  const source: UnderlyingSource<Uint8Array> = {
    // With this, workerd gives a response its Content-Length.
    expectedLength: size,
    async pull(controller) {
      const { value } = await r2(reader.read()).catch((error: unknown) => {
        close();
        throw error;
      });
      if (value) controller.enqueue(value);
      else controller.close();
    },
    cancel: close,
  };
  // Nothing is read ahead, so a stream that is dropped leaves no timer.
  return new ReadableStream(source, { highWaterMark: 0 });
}
