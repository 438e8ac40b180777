import type { Json } from '../../workflow/json.ts';
import type { Control } from '../ui/field.tsx';
import type { Schema } from './schema.ts';

/** One field of a form. `undefined` stands for a field that is not set. */
export interface FieldProps {
  schema: Schema;
  path: (string | number)[];
  label: string;
  value: Json | undefined;
  onChange: (value: Json | undefined) => void;
  required?: boolean;
  error?: string;
}

export type InputProps = Pick<FieldProps, 'value' | 'onChange'> & { control: Control };
