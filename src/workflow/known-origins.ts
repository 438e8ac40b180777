import { getOwn } from './json.ts';
import { isHolder, isLongInteger, type Origin, originAt, setOrigin } from './long-integers.ts';

type Holder = Record<string, unknown>;
type Seen = Map<string, Origin | 'both'>;

/** How code makes a value, as far as its syntax shows. A value that cannot hold a long integer has no source. */
export type Source =
  | 'unknown'
  /** A string or a list of strings, made from anything. */
  | 'text'
  | Field
  /** One string, with the digits of such a value. */
  | { textOf: Source[] }
  /** A list, by position. */
  | { entries: Source[][] }
  /** A list in which any entry may be made in any of these ways. */
  | { each: Source[] }
  /** An object, and the syntax node that makes it. */
  | { literal: object };

/** `owner` is the name of the object that has the field, as in `owner.field`. */
export type Field = { field: string; owner?: string | undefined };

/** The ways in which code may have made the value under a key. `ofHolder` are those of the holder itself. */
export type SourceFinder = (key: string, holder: object, ofHolder: Source[]) => Source[];

export const DOUBTFUL_ORIGIN =
  'A long integer that came as a number leaves as a string, since Weir cannot tell whether the code copied it or made it text. To choose, use a Set field of type number or string.';

interface ValueLocation {
  /** The nearest key that is not a list's index. */
  name: string;
  sources: Source[];
  /** The value that this one is thought to be a copy of. */
  original?: unknown;
}

/** The origins of the long integers that a node or its code was given, from which those of its copies are inferred. */
export class KnownOrigins {
  readonly #given = new Map<object, string>();
  readonly #unread: object[] = [];
  readonly #unhashed: object[] = [];
  readonly #byDigits: Seen = new Map();
  readonly #byName = new Map<string, Seen>();
  /** Null where equal holders differ in their origins. */
  readonly #byContent = new Map<number, Holder | null>();
  #hasNumbers = false;
  #hasBoth = false;
  readonly #onDoubt: (() => void) | undefined;

  /** `onDoubt` is called when digits are taken as text, although they may be a copy of a number. */
  constructor(onDoubt?: () => void) {
    this.#onDoubt = onDoubt;
  }

  get hasNumbers(): boolean {
    this.#read();
    return this.#hasNumbers;
  }

  /** The value is read only when an origin is asked for. */
  add(value: unknown, name = ''): void {
    if (!isHolder(value) || this.#given.has(value)) return;
    this.#given.set(value, name);
    this.#unread.push(value);
    this.#unhashed.push(value);
  }

  addOne(digits: string, place: Field, origin: Origin): void {
    for (const name of namesOf(place)) {
      const named = this.#byName.get(name) ?? new Map();
      this.#byName.set(name, named);
      note(named, digits, origin);
    }
    this.#hasBoth = note(this.#byDigits, digits, origin) === 'both' || this.#hasBoth;
    this.#hasNumbers ||= origin === 'number';
  }

  cameAsNumber(digits: string): boolean {
    this.#read();
    return (this.#byDigits.get(digits) ?? 'text') !== 'text';
  }

  /** Gives an origin to each long integer in `value` that has none. `sources` are those of `value` itself. */
  assign(
    value: unknown,
    { original, sources = [], sourcesOf }: { original?: unknown; sources?: Source[]; sourcesOf?: SourceFinder } = {},
  ): void {
    if (!lacksOrigins(value)) return;
    this.#read();
    const hashes = new Map<object, number>();
    if (this.#hasBoth) {
      this.#hashGiven();
      hashOf(value, (holder, hash) => hashes.set(holder, hash));
    }
    const visit = (holder: Holder, place: ValueLocation): void => {
      const copied = this.#byContent.get(hashes.get(holder) ?? Number.NaN) ?? place.original;
      for (const key of Object.keys(holder)) {
        const part = holder[key];
        if (!isHolder(part) && (!isLongInteger(part) || originAt(holder, key))) continue;
        const before = isHolder(copied) ? getOwn(copied, key) : undefined;
        const inner: ValueLocation = Array.isArray(holder)
          ? { name: place.name, sources: entrySources(place.sources, Number(key)) }
          : { name: key, sources: sourcesOf?.(key, holder, place.sources) ?? [] };
        if (isHolder(part)) visit(part, { ...inner, original: before });
        else setOrigin(holder, key, this.infer(part, inner, before === part ? originAt(copied, key) : undefined));
      }
    };
    visit(value as Holder, { name: '', sources, original });
  }

  /** Takes the strongest evidence that there is. Without any, the digits are text. */
  infer(digits: string, { name, sources }: ValueLocation, ofOriginal?: Origin): Origin {
    if (!this.cameAsNumber(digits) || this.#isMadeText(digits, sources)) return 'text';
    if (this.#byDigits.get(digits) === 'number') return 'number';
    const under = (place: Field): Origin | undefined =>
      this.#seenAt(place, digits).find((origin) => origin === 'number' || origin === 'text');
    const read = new Set(sources.filter(isField).map(under));
    return (read.size === 1 ? [...read][0] : undefined) ?? ofOriginal ?? under({ field: name }) ?? 'text';
  }

  /** Which branch ran is not known, but one that reads only fields without these digits did not make them. */
  #isMadeText(digits: string, sources: Source[]): boolean {
    const texts = sources.filter(isText);
    if (texts.length === 0) return false;
    const mayGive = (source: Source): boolean => {
      if (typeof source === 'string') return true;
      if ('textOf' in source) return source.textOf.some(mayGive);
      return !isField(source) || this.#seenAt(source, digits).length > 0;
    };
    const copies = sources.filter((source) => source === 'unknown' || (isField(source) && mayGive(source)));
    if (copies.length === 0) return true;
    if (!texts.some(mayGive)) return false;
    if (copies.some((copy) => !isField(copy) || this.#seenAt(copy, digits)[0] !== 'text')) this.#onDoubt?.();
    return true;
  }

  #seenAt(place: Field, digits: string): (Origin | 'both')[] {
    return namesOf(place).flatMap((name) => this.#byName.get(name)?.get(digits) ?? []);
  }

  #read(): void {
    const visit = (holder: Holder, place: Field): void => {
      for (const key of Object.keys(holder)) {
        const [part, inner] = [holder[key], Array.isArray(holder) ? place : { field: key, owner: place.field }];
        if (isHolder(part)) visit(part, inner);
        else if (isLongInteger(part)) {
          // What was given without an origin is text, and must stay so where a result shares its holder.
          if (!originAt(holder, key)) setOrigin(holder, key, 'text');
          this.addOne(part, inner, originAt(holder, key) ?? 'text');
        }
      }
    };
    for (const value of this.#unread.splice(0)) visit(value as Holder, { field: this.#given.get(value) ?? '' });
  }

  #hashGiven(): void {
    for (const value of this.#unhashed.splice(0)) {
      hashOf(value, (holder, hash) => {
        const equal = this.#byContent.get(hash);
        if (equal === undefined) this.#byContent.set(hash, holder);
        else if (equal && !haveSameOrigins(equal, holder)) this.#byContent.set(hash, null);
      });
    }
  }
}

export function lacksOrigins(value: unknown): boolean {
  if (!isHolder(value)) return false;
  for (const key in value) {
    const part = value[key];
    if (typeof part === 'string' ? isLongInteger(part) && !originAt(value, key) : lacksOrigins(part)) return true;
  }
  return false;
}

function note(seen: Seen, digits: string, origin: Origin): Origin | 'both' {
  const now = (seen.get(digits) ?? origin) === origin ? origin : 'both';
  seen.set(digits, now);
  return now;
}

/** The more exact name comes first. */
function namesOf({ field, owner }: Field): string[] {
  return owner ? [`${owner}.${field}`, field] : [field];
}

export function isField(source: Source): source is Field {
  return typeof source !== 'string' && 'field' in source;
}

export function isText(source: Source): boolean {
  return typeof source === 'string' ? source === 'text' : 'textOf' in source;
}

/** The sources of a list's entry at `index`, or of any of its entries. */
export function entrySources(ofList: Source[], index?: number): Source[] {
  return ofList.flatMap((source): Source[] => {
    if (typeof source === 'string' || isField(source)) return [source];
    if ('entries' in source) return index === undefined ? source.entries.flat() : (source.entries[index] ?? []);
    return 'each' in source ? source.each : [];
  });
}

function haveSameOrigins(a: unknown, b: unknown): boolean {
  if (a === b || !isHolder(a) || !isHolder(b)) return true;
  return Object.keys(a).every((key) => originAt(a, key) === originAt(b, key) && haveSameOrigins(a[key], b[key]));
}

/** Reports the FNV-1a hash of each holder that has a long integer at any depth. */
function hashOf(root: unknown, report: (holder: Holder, hash: number) => void): void {
  let found = 0;
  const mix = (hash: number, code: number): number => Math.imul(hash ^ code, 0x01000193);
  const visit = (value: unknown): number => {
    let hash = 0x811c9dc5;
    if (isHolder(value)) {
      const before = found;
      for (const key of Object.keys(value)) hash = mix(mix(hash, visit(key)), visit(value[key]));
      if (found > before) report(value, hash);
      return hash;
    }
    if (isLongInteger(value)) found++;
    const text = String(value);
    for (let at = 0; at < text.length; at++) hash = mix(hash, text.charCodeAt(at));
    return hash;
  };
  visit(root);
}
