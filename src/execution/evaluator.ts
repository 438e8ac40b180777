import { createEvaluator, type Evaluator } from '../expressions/evaluator.ts';
import { quickjs } from '../sandbox/wasm.ts';

/** The isolate's one sandbox. It is wiped before each use, so nothing passes between executions. */
export const evaluator: Evaluator = createEvaluator(quickjs);
