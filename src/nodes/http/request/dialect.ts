/** Where versions differ in what the same parameters mean, so that an upgrade cannot express it. */
export interface Dialect {
  /** A body field named `a.b` nests. */
  nestedBodyNames: boolean;
  /** Query fields with one name become a list. Otherwise the last counts. */
  repeatedQueryNames: boolean;
  /** Parts with one name are all sent. Otherwise the last counts. */
  repeatedPartNames: boolean;
  /** A JSON parameter that turns out empty is left out. Otherwise it is an error. */
  skipsEmptyJson: boolean;
  /** An answer that is asked for as text, and is JSON, stays parsed. */
  textStaysParsed: boolean;
  /** A JSON body that is one string is labelled as JSON by default. Otherwise it is labelled as a form. */
  typesTextAsJson: boolean;
}

export function dialectOf(version: number): Dialect {
  return {
    nestedBodyNames: version >= 4,
    repeatedQueryNames: version < 3 || version >= 4.3,
    repeatedPartNames: version >= 4.2,
    skipsEmptyJson: version < 3,
    textStaysParsed: version < 3,
    typesTextAsJson: version < 3,
  };
}
