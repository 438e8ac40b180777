import { createContext, useContext } from 'react';
import type { WorkflowDefinition } from '../../../workflow/definition.ts';
import type { Workflow } from '../../api/shapes.ts';
import type { Draft } from './draft.ts';
import type { Descriptions } from './use-descriptions.ts';
import type { Review } from './use-review.ts';
import type { Runs } from './use-runs.ts';
import type { Saving } from './use-saving.ts';

/** All that the parts of the editor share. */
export interface Editing {
  draft: Draft;
  document: WorkflowDefinition;
  saved: Workflow;
  descriptions: Descriptions;
  review: Review;
  runs: Runs;
  saving: Saving;
}

export const EditorContext = createContext<Editing | undefined>(undefined);

export function useEditor(): Editing {
  const editing = useContext(EditorContext);
  if (!editing) throw new Error('This part belongs inside the editor.');
  return editing;
}
