import type { WorkflowDefinition } from '../../../workflow/definition.ts';
import type { Workflow } from '../../api/shapes.ts';
import { createSignal, type Signal } from '../../ui/signal.ts';
import { documentOf, isSame } from '../edits/document.ts';
import { begin, type History, record, redo, undo } from '../edits/history.ts';

export interface DraftState {
  history: History<WorkflowDefinition>;
  /** The API's latest answer, which the edits started from. */
  saved: Workflow;
  base: WorkflowDefinition;
}

export type Edit = (document: WorkflowDefinition) => WorkflowDefinition;

/** One workflow's unsaved edits. They outlive the editor's page, so navigating away loses nothing. */
export class Draft {
  readonly state: Signal<DraftState>;

  constructor(saved: Workflow) {
    const base = documentOf(saved);
    this.state = createSignal({ history: begin(base), saved, base });
  }

  get document(): WorkflowDefinition {
    return this.state.get().history.present;
  }

  get isUnsaved(): boolean {
    return !isSame(this.document, this.state.get().base);
  }

  readonly change = (edit: Edit, topic?: string): void =>
    this.#step((history) => record(history, edit(history.present), topic));

  readonly undo = (): void => this.#step(undo);

  readonly redo = (): void => this.#step(redo);

  /** Takes `saved` as what further saves start from. `base` is that version as the editor holds it. */
  adopt(saved: Workflow, base: WorkflowDefinition = documentOf(saved)): void {
    const { history } = this.state.get();
    this.state.set({ history: { ...history, topic: undefined }, saved, base });
  }

  /** Shows a saved version in place of the edits, which Undo brings back. */
  replaceWith(saved: Workflow): void {
    this.adopt(saved);
    this.change(() => this.state.get().base);
  }

  #step(step: (history: History<WorkflowDefinition>) => History<WorkflowDefinition>): void {
    const state = this.state.get();
    this.state.set({ ...state, history: step(state.history) });
  }
}

const drafts = new Map<string, Draft>();

/** The draft that this tab left unsaved, or else a new one. */
export function openDraft(saved: Workflow): Draft {
  for (const [id, draft] of drafts) if (!draft.isUnsaved) drafts.delete(id);
  const draft = drafts.get(saved.id) ?? new Draft(saved);
  drafts.set(saved.id, draft);
  return draft;
}

addEventListener('beforeunload', (event) => {
  if (drafts.values().some((draft) => draft.isUnsaved)) event.preventDefault();
});
