import { createContext, type RefObject } from 'react';
import type { Sources } from './suggestions.ts';

/** Writes code into a field, where its cursor is. */
export type Inserter = (code: string) => void;

/** The data that the expression fields of one form are evaluated against. */
export interface ExpressionScope extends Sources {
  /** Without a node there is no preview. */
  node?: string;
  /** The fields are the node's parameters, so a preview can check the type. */
  isParameters?: boolean;
  /** The inserter of the field that last had the focus. */
  target?: RefObject<RefObject<Inserter | undefined> | undefined>;
}

export const ExpressionScopeContext = createContext<ExpressionScope>({ upstream: [], itemIndex: 0, variables: {} });
