import { DateTime } from 'luxon';
import { acceptList, isAccepted } from '../../formats/file-accept.ts';
import { parseJson } from '../../formats/json.ts';
import type { Field } from '../../nodes/forms/fields.ts';
import type { FileRef } from '../../workflow/items.ts';
import { getOwn, isObject, type Json, type JsonObject, setOwn } from '../../workflow/json.ts';
import type { Content } from '../body/content.ts';
import type { BodyOptions } from '../body/kind.ts';

/** The values that were entered, by the field's index. */
export type Entered = (string[] | undefined)[];

export type FieldProblem = { input: string; label: string; message: string };

export interface Answers {
  json: JsonObject;
  binary: Record<string, FileRef>;
  entered: Entered;
  problems: FieldProblem[];
}

/** The separator keeps the first file of `field-1` apart from the only one of `field-10`. */
export const FORM_BODY: BodyOptions = { binaryData: false, rawBody: false, fileNumberSeparator: '#' };

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const EMAIL = /^[^\s@]+@[^\s@]+$/;

/** As in n8n. */
export function inputNameOf(index: number): string {
  return `field-${index}`;
}

/** Checks a submission, and gives its values in the types that n8n gives them. */
export function readAnswers(fields: Field[], { body, binary = {} }: Content): Answers {
  const answers: Answers = { json: {}, binary: {}, entered: [], problems: [] };
  for (const [index, field] of fields.entries()) {
    const input = inputNameOf(index);
    const values = textsOf(field, isObject(body) ? getOwn(body, input) : undefined);
    const files = Object.entries(binary).flatMap(([name, file]) => (name.split('#')[0] === input ? [file] : []));
    const message = field.type === 'file' ? faultOfFiles(field, files) : faultOf(field, values);
    answers.entered.push(values);
    if (message) answers.problems.push({ input, label: field.label, message });
    else if (field.type === 'file') addFiles(answers, field, files);
    else if (field.type !== 'html' || field.name) setOwn(answers.json, field.name, typed(field, values));
  }
  return answers;
}

/** A browser repeats a field for each choice, and n8n's pages send the choices as one JSON list. */
function textsOf({ type, choices }: Field, sent: Json | undefined): string[] {
  const isList =
    typeof sent === 'string' &&
    (type === 'checkbox' || type === 'radio') &&
    sent.startsWith('[') &&
    !choices?.includes(sent);
  const values = [isList ? listIn(sent) : (sent ?? [])].flat();
  return values.map((value) => (typeof value === 'string' ? value : JSON.stringify(value)));
}

function listIn(text: string): Json {
  try {
    return parseJson(text);
  } catch {
    return text;
  }
}

function faultOf({ type, required, choices, least = 0, most }: Field, values: string[]): string | undefined {
  const given = values.filter((value) => value.trim() !== '');
  const value = given[0]?.trim();
  if (value === undefined && required) return choices ? 'Make a choice.' : 'Fill this in.';
  // A browser sends every line break as CRLF.
  const isOffered = (sent: string): boolean | undefined =>
    choices?.some((choice) => choice.replace(/\r?\n/g, '\r\n') === sent || choice === sent);
  if (choices && !given.every(isOffered)) return 'Choose from what is offered.';
  if (type === 'checkbox') {
    const count = new Set(given).size;
    if (count >= least && count <= (most ?? count)) return undefined;
    return least === most ? `Choose exactly ${most}.` : `Choose between ${least} and ${most}.`;
  }
  if (values.length > 1) return 'Give one value only.';
  if (value === undefined) return undefined;
  if (type === 'number' && !(NUMBER.test(value) && Number.isFinite(Number(value))))
    return 'Enter a number, such as 12.5.';
  if (type === 'email' && !EMAIL.test(value)) return 'Enter an email address, such as name@example.com.';
  return type === 'date' && !DateTime.fromISO(value).isValid ? 'Enter a date, such as 2030-01-31.' : undefined;
}

function typed({ type, value: preset = '', dateFormat }: Field, values: string[]): Json {
  const [value] = values;
  if (type === 'html') return preset;
  if (type === 'hiddenField') return value || preset;
  if (type === 'checkbox') return [...new Set(values.filter((choice) => choice !== ''))];
  if (value === undefined) return null;
  if (type === 'number') return /^-?\d+$/.test(value) && !Number.isSafeInteger(Number(value)) ? value : Number(value);
  if (type === 'date' && dateFormat && value.trim())
    return DateTime.fromISO(value.trim(), { setZone: true }).toFormat(dateFormat);
  return type === 'text' || type === 'email' ? value.trim() : value;
}

function faultOfFiles({ required, most, accept = '' }: Field, files: FileRef[]): string | undefined {
  if (required && files.length === 0) return 'Choose a file.';
  if (most === 1 && files.length > 1) return 'Choose one file only.';
  return files.every((file) => isAccepted(file, accept))
    ? undefined
    : `Choose a file of these types: ${acceptList(accept).join(', ')}.`;
}

function addFiles({ json, binary }: Answers, { name, most }: Field, files: FileRef[]): void {
  const described = files.map(({ fileName = '', mimeType, bytes }) => ({
    filename: fileName,
    mimetype: mimeType,
    size: bytes,
  }));
  setOwn(json, name, most === 1 || files.length === 0 ? (described[0] ?? null) : described);
  for (const [index, file] of files.entries()) {
    let key = name.replace(/\W/g, '_') + (files.length > 1 ? `_${index}` : '');
    while (Object.hasOwn(binary, key)) key += '_';
    setOwn(binary, key, file);
  }
}
