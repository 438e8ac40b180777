import { StoreUnavailable } from '../../workflow/errors.ts';

const SEATS = 64;
/** A call may be 32 MiB, at two bytes a character. */
const MOST_CHARACTERS = 4_000_000;
/** A far or slow object must not make a request wait out another's round trip before its own. */
const LONGEST_GATHERING_MS = 25;
/** Only a driver that the platform has ended takes this long. */
const LONGEST_RIDE_MS = 60_000;

type Context = Pick<ExecutionContext, 'waitUntil'>;
type Outcome<Out> = { results: Out[] } | { error: unknown };

/** One call, and the requests that wait for it to return. */
class Car<In, Out> {
  readonly riders: In[] = [];
  characters = 0;
  readonly #openedAt = Date.now();
  readonly #listeners = new Set<(outcome: Outcome<Out> | undefined) => void>();

  hasSeat(): boolean {
    // A car that is long overdue has lost its driver.
    const isOverdue = Date.now() - this.#openedAt >= 10 * LONGEST_GATHERING_MS;
    return !isOverdue && this.riders.length < SEATS && this.characters < MOST_CHARACTERS;
  }

  /**
   * In workerd a promise belongs to the request that made it. So each request waits on one of its own, with a timer
   * of its own, without which the wait would be taken for a hang.
   */
  async arrival(timeoutMs: number): Promise<Outcome<Out> | undefined> {
    const { promise, resolve } = Promise.withResolvers<Outcome<Out> | undefined>();
    const timer = setTimeout(resolve, timeoutMs, undefined);
    this.#listeners.add(resolve);
    const outcome = await promise;
    this.#listeners.delete(resolve);
    clearTimeout(timer);
    return outcome;
  }

  arrive(outcome: Outcome<Out>): void {
    for (const tell of this.#listeners) tell(outcome);
  }
}

/**
 * Lets simultaneous requests of one isolate share a call, and so a commit. A request that is alone goes at once.
 * While a call is out, the next request drives the next one, and those that come meanwhile ride with it.
 */
export class Carpool<In, Out> {
  readonly #boarding = new Map<string, Car<In, Out>>();
  readonly #latest = new Map<string, Car<In, Out>>();

  /** Those with the same `destination` may share a call. `call` gives a result for each rider, in order. */
  async ride(context: Context, destination: string, rider: In, call: (riders: In[]) => Promise<Out[]>): Promise<Out> {
    const waiting = this.#boarding.get(destination);
    const hasSeat = waiting?.hasSeat() === true;
    const car = waiting && hasSeat ? waiting : new Car<In, Out>();
    const seat = car.riders.push(rider) - 1;
    car.characters += charactersIn(rider);
    const arrival = hasSeat ? car.arrival(LONGEST_RIDE_MS) : this.#drive(destination, car, call);
    // The call must outlast the driver's own sender, who may hang up.
    if (!hasSeat) context.waitUntil(arrival);
    const outcome = await arrival;
    if (outcome && 'error' in outcome) throw outcome.error;
    const result = outcome?.results[seat];
    if (result === undefined) throw new StoreUnavailable("The workflow's coordinator did not answer.");
    return result;
  }

  async #drive(destination: string, car: Car<In, Out>, call: (riders: In[]) => Promise<Out[]>): Promise<Outcome<Out>> {
    const ahead = this.#latest.get(destination);
    this.#latest.set(destination, car);
    if (ahead) {
      this.#boarding.set(destination, car);
      await ahead.arrival(LONGEST_GATHERING_MS);
      if (this.#boarding.get(destination) === car) this.#boarding.delete(destination);
    }
    const outcome = await call(car.riders).then(
      (results) => ({ results }),
      (error: unknown) => ({ error }),
    );
    if (this.#latest.get(destination) === car) this.#latest.delete(destination);
    car.arrive(outcome);
    return outcome;
  }
}

/** The length of all the text in a message. */
function charactersIn(value: unknown): number {
  if (typeof value !== 'object' || value === null) return typeof value === 'string' ? value.length : 0;
  let characters = 0;
  for (const part of Object.values(value)) characters += charactersIn(part);
  return characters;
}
