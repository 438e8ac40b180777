import { type Options, parse } from 'csv-parse/sync';
import { messageOf } from '../lib/errors.ts';
import { FormatError } from './format-error.ts';
import { unguardFormula } from './formula-guard.ts';

export interface CsvOptions {
  /** Found from the first lines when it is not given. */
  delimiter?: string | undefined;
  fromLine?: number | undefined;
  relaxQuotes?: boolean | undefined;
  /** Counts the header too. */
  maxRows?: number | undefined;
  /** How many faulty rows may be left out. */
  maxSkipped?: number | undefined;
}

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE = { characters: 65_536, rows: 20 };
const EXCEL_DELIMITER_LINE = /^"?sep=(.)"?(?=[\r\n])/i;
const LINES: Options = { record_delimiter: ['\r\n', '\n', '\r'], skip_empty_lines: true, relax_column_count: true };

/** Every row has as many cells as the first. Rows with nothing in them are left out. */
export function parseCsv(text: string, options: CsvOptions = {}): string[][] {
  const { maxRows = Number.POSITIVE_INFINITY, maxSkipped = 0, relaxQuotes = false } = options;
  const declared = EXCEL_DELIMITER_LINE.exec(text)?.[1];
  const fromLine = Math.max(options.fromLine ?? 1, declared ? 2 : 1);
  const delimiter = options.delimiter || declared || findDelimiter(text, fromLine);
  const rows: string[][] = [];
  let skipped = 0;

  const skip = (fault: string): void => {
    if (++skipped <= maxSkipped) return;
    const wayOut = maxSkipped
      ? `That is more than the ${maxSkipped} faulty rows that may be skipped.`
      : 'Mend the row, or set "delimiter", "fromLine", "relaxQuotes" or "skipRecordsWithErrors".';
    throw new FormatError(`The CSV is not valid: ${fault}. ${wayOut}`);
  };
  const take = (cells: string[], line: number): null => {
    const width = rows[0]?.length ?? cells.length;
    if (rows.length >= maxRows || isBlank(cells, width)) return null;
    if (cells.length === width) rows.push(cells.map(unguardFormula));
    else skip(`line ${line} has ${cells.length} cells, but the first row has ${width}`);
    return null;
  };

  parse(text, {
    ...LINES,
    delimiter,
    from_line: fromLine,
    relax_quotes: relaxQuotes,
    skip_records_with_error: true,
    on_skip: (error) => void (rows.length < maxRows && skip(messageOf(error))),
    on_record: (cells, { lines }) => take(cells, lines),
  });
  return rows;
}

function isBlank(cells: string[], width: number): boolean {
  return cells.every((cell) => (width > 1 ? cell.trim() : cell) === '');
}

/** The delimiter that splits the first row and gives most rows that width; of two such, the one with more columns. */
function findDelimiter(text: string, fromLine: number): string {
  const sample = text.slice(0, SAMPLE.characters);
  let best = { delimiter: ',', agreeing: 0, width: 0 };
  for (const delimiter of DELIMITERS.filter((candidate) => sample.includes(candidate))) {
    const options = { ...LINES, delimiter, from_line: fromLine, to: SAMPLE.rows, skip_records_with_error: true };
    const rows = parse(sample, { ...options, relax_quotes: true, skip_records_with_empty_values: true });
    const width = rows[0]?.length ?? 0;
    const agreeing = rows.filter((row) => row.length === width).length;
    // One column whose heading happens to hold a semicolon is still one column.
    if (width < 2 || (agreeing === 1 && rows.length > 1 && delimiter !== ',')) continue;
    if (agreeing > best.agreeing || (agreeing === best.agreeing && width > best.width)) {
      best = { delimiter, agreeing, width };
    }
  }
  return best.delimiter;
}
