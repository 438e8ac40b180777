import { expect, test } from 'vitest';
import { decodeText, decodeUnambiguous } from '../../src/formats/text.ts';

const TEXT = '{"name":"Zoë €"}';
const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) => new Uint8Array(Uint32Array.from(text, (character: string) => character.codePointAt(0)).buffer);
const windows1252 = Buffer.from(TEXT.replace('€', '\x80'), 'latin1');

test.each([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`), undefined],
  ['UTF-16 with a mark, declared as UTF-8', utf16(`\ufeff${TEXT}`), 'utf-8'],
  ['big-endian UTF-16 with a mark', utf16(`\ufeff${TEXT}`).swap16(), undefined],
  ['UTF-16 without a mark', utf16(TEXT), undefined],
  ['big-endian UTF-16 that is declared without its order', utf16(TEXT).swap16(), 'UTF-16'],
  ['UTF-32 with a mark', utf32(`\ufeff${TEXT}`), undefined],
  ['a declared code page', windows1252, 'cp1252'],
  ['Windows-1252 that is not declared', windows1252, undefined],
])('%s reads like clean UTF-8', (_, bytes, charset) => {
  expect(decodeText(bytes, charset)).toBe(TEXT);
});

test('a stray byte or a cut character in UTF-8 spoils nothing else', () => {
  expect(decodeUnambiguous(Buffer.concat([Buffer.from('\ufeffMüller Zo'), Buffer.of(0xeb)]))).toBe('Müller Zoë');
  expect(decodeUnambiguous(Buffer.from('日本語').subarray(0, 8))).toBe('日本\ufffd');
  expect(decodeUnambiguous(Buffer.from('a\ufffd'))).toBe('a\ufffd');
});

test('another code page is read when it is declared, and is not guessed when it is not', () => {
  const cyrillic = Buffer.from('a \xcf\xf0\xe8\xe2\xe5\xf2', 'latin1');
  expect(decodeUnambiguous(cyrillic, 'windows-1251')).toBe('a Привет');
  expect(() => decodeUnambiguous(cyrillic)).toThrow('not UTF-8 at byte 2');
  expect(decodeText(cyrillic)).toMatch(/^a \ufffd+$/);
});

test.each([
  ['<?xml version="1.0" encoding="windows-1251"?>', '\xc4\xe0', 'Да'],
  ['<?xml version="1.0" encoding="ISO-2022-JP"?>', '\x1b$BF|K\\\x1b(B', '日本'],
  ['<html><meta charset=koi8-r>', '\xe4\xc1', 'Да'],
])('%s names the charset of what follows', (markup, bytes, text) => {
  expect(decodeText(Buffer.from(markup + bytes, 'latin1'))).toBe(markup + text);
});

test('an unknown charset is named', () => {
  expect(() => decodeText(Buffer.from('a'), 'klingon')).toThrow('The charset "klingon" is not known');
});
