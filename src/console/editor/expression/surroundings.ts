import { createContext, type RefObject } from 'react';
import type { Sources } from './suggestions.ts';

/** Writes code into a field, where its cursor is. */
export type Inserter = (code: string) => void;

/** What the expression fields of one form are evaluated in. */
export interface Surroundings extends Sources {
  /** Without a node there is no preview. */
  node?: string;
  /** The fields are the node's parameters, so a preview can check the type. */
  isParameters?: boolean;
  /** Of the field that last had the focus. */
  target?: RefObject<RefObject<Inserter | undefined> | undefined>;
}

export const SurroundingsContext = createContext<Surroundings>({ upstream: [], itemIndex: 0, variables: {} });
