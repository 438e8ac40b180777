export interface Page<Row> {
  data: Row[];
  nextCursor: string | null;
}

/** Repeats a request with the cursor of its last answer, until an answer has none. */
export async function* eachPage<Answer extends { nextCursor?: string | null }>(
  read: (cursor: string | undefined) => Promise<Answer>,
  first?: string,
): AsyncGenerator<Answer> {
  let cursor = first;
  do {
    const answer = await read(cursor);
    yield answer;
    cursor = answer.nextCursor ?? undefined;
  } while (cursor);
}

/** Yields a list's rows, and reads each page only when it is needed. */
export async function* eachRow<Row>(read: (cursor: string | undefined) => Promise<Page<Row>>): AsyncGenerator<Row> {
  for await (const { data } of eachPage(read)) yield* data;
}
