import { LIMITS } from '../limits.ts';
import { SandboxLimit } from './errors.ts';
import type { LibraryName } from './guest/bridge.ts';
import { bytesOf, changesOf, copyOf, type Image } from './image.ts';
import type { Instance } from './instance.ts';
import { Machine } from './machine.ts';
import { type HostFunctions, Session, STEPS_PER_SECOND } from './session.ts';

/** A guest sees a sandbox that nobody has used before, and keeps its state from call to call until it is closed. */
export interface Guest {
  /** Calls a function that a library exports, with JSON text, and gives the text that it returns. `fee` is in seconds of the budget. */
  call(library: LibraryName, name: string, json: string, fee?: number): string;
  /** The number that the guest last noted. Read it straight after a call that failed. */
  progress(): number;
  close(): void;
}

interface Start {
  image: Image;
  /** Libraries that guests have had to load, since the image lacks them. */
  wanted: Set<string>;
}

interface Parked {
  base: Image;
  changes: Image;
  bytes: number;
  /** A request that is cancelled closes nothing, so what it parked must lapse. */
  lapsesAt: number;
}

const SETUP_SECONDS = 60;

/**
 * The isolate's one QuickJS. Each guest starts from a copy of its clean memory, which costs far less than a new
 * context and leaves nothing of the guest before. A guest that waits is parked: its changes are copied out
 * when another needs the machine.
 */
export class Sandbox {
  readonly #instance: Instance;
  readonly #machine: Machine;
  readonly #parked = new Map<Session, Parked>();
  readonly #bare: Image;
  /** By the library that a guest calls first, so that none pays for copying what only the others need. */
  readonly #starts = new Map<LibraryName, Start>();
  #spent = 0;
  #resident: { session: Session; base: Image } | undefined;

  constructor(instance: Instance) {
    this.#instance = instance;
    this.#machine = new Machine(instance);
    this.#bare = copyOf(instance.live());
  }

  /** Code that is going to wait should not start while this is true. */
  get isCrowded(): boolean {
    return this.#parkedBytes() > LIMITS.waitingCodeBytes / 3;
  }

  /** What all guests have used of their budgets so far. */
  get spentSeconds(): number {
    return this.#spent / STEPS_PER_SECOND;
  }

  open(functions: HostFunctions, seconds: number): Guest {
    let start: Start | undefined;
    const session = new Session(functions, seconds, (library) => start?.wanted.add(library));
    const close = (): void => {
      this.#parked.delete(session);
      if (this.#resident?.session === session) this.#resident = undefined;
    };
    return {
      close,
      progress: () => this.#machine.progress,
      call: (library, name, json, fee = 0) => {
        if (!start) start = this.#seatNew(session, library);
        else if (this.#resident?.session !== session) this.#seatAgain(session);
        const before = session.spent;
        try {
          return session.timed(() => {
            session.spend(fee * STEPS_PER_SECOND);
            return this.#machine.call(`["${library}","${name}",${json}]`, session);
          });
        } catch (error) {
          close();
          throw error;
        } finally {
          this.#spent += session.spent - before;
        }
      },
    };
  }

  #seatNew(session: Session, library: LibraryName): Start {
    const start = this.#starts.get(library) ?? { image: this.#bare, wanted: new Set(['globals', library]) };
    this.#starts.set(library, start);
    this.#parkResident();
    this.#instance.write(start.image);
    if (start.wanted.size > 0) this.#preload(start);
    this.#resident = { session, base: start.image };
    return start;
  }

  #seatAgain(session: Session): void {
    const parked = this.#parked.get(session);
    if (!parked) throw new SandboxLimit('crowded');
    this.#parked.delete(session);
    this.#parkResident();
    this.#instance.write([...parked.base, ...parked.changes]);
    this.#resident = { session, base: parked.base };
  }

  #parkResident(): void {
    if (!this.#resident) return;
    const { session, base } = this.#resident;
    const changes = changesOf(this.#instance.live(), base);
    const lapsesAt = Date.now() + LIMITS.codeSeconds * 1000;
    this.#parked.set(session, { base, changes, bytes: bytesOf(changes), lapsesAt });
    this.#resident = undefined;
    while (this.#parkedBytes() > LIMITS.waitingCodeBytes) {
      const [largest] = [...this.#parked].reduce((most, next) => (next[1].bytes > most[1].bytes ? next : most));
      this.#parked.delete(largest);
    }
  }

  #parkedBytes(): number {
    const now = Date.now();
    let total = 0;
    for (const [session, { bytes, lapsesAt }] of this.#parked) {
      if (lapsesAt < now) this.#parked.delete(session);
      else total += bytes;
    }
    return total;
  }

  /** What one guest had to load, the next ones find ready. No user code has run in the image that this makes. */
  #preload(start: Start): void {
    const setup = new Session({}, SETUP_SECONDS, () => {});
    setup.timed(() => this.#machine.call(JSON.stringify(['bridge', 'preload', [...start.wanted]]), setup));
    start.wanted.clear();
    start.image = copyOf(this.#instance.live());
  }
}
