import type { Json, JsonObject } from '../../workflow/json.ts';

/** The part of JSON Schema that Weir's own schemas use, with what src/nodes/fields.ts adds for forms. */
export interface Schema {
  type?: string | string[];
  title?: string;
  description?: string;
  default?: Json;
  const?: Json;
  enum?: Json[];
  /** What to call the values of `enum`. */
  titles?: Record<string, string>;
  examples?: Json[];
  minimum?: number;
  maximum?: number;
  properties?: Record<string, Schema>;
  /** The schema of every value, for an object whose fields the user names. False if it takes no other fields. */
  additionalProperties?: Schema | false;
  required?: string[];
  items?: Schema;
  anyOf?: Schema[];
  oneOf?: Schema[];
  deprecated?: boolean;
  /** Internal data of n8n's editor, such as a sheet's columns. */
  readOnly?: boolean;
  /** A secret, which is not shown while it is typed. */
  writeOnly?: boolean;
  show?: Record<string, Json[]>;
  presets?: { group: string; title: string; value: JsonObject }[];
  editor?: 'javascript' | 'json' | 'html' | 'multiline';
}
