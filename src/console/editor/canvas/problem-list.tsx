import { CircleAlert, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { countOf } from '../../ui/format.ts';
import { useEditor } from '../state/use-editor.ts';
import { briefly } from '../state/use-review.ts';

export function ProblemList({ onOpen }: { onOpen: (node: string) => void }): ReactNode {
  const { document, review } = useEditor();
  const { problems } = review;
  if (problems.length === 0 || document.nodes.length === 0) return null;
  const errors = problems.filter(({ severity }) => severity === 'error');
  const warnings = problems.filter(({ severity }) => severity === 'warning');
  const counts = [
    errors.length > 0 && countOf(errors.length, 'error'),
    warnings.length > 0 && countOf(warnings.length, 'warning'),
  ];
  return (
    <details className="editor-problems">
      <summary data-mark={errors.length > 0 ? 'error' : 'warning'}>
        {errors.length > 0 ? <CircleAlert aria-hidden /> : <TriangleAlert aria-hidden />}
        {counts.filter(Boolean).join(', ')}
      </summary>
      <ul aria-label="Problems">
        {[...[...errors, ...warnings].entries()].map(([index, problem]) => {
          const { node, field, severity } = problem;
          const place = [node, field].filter(Boolean).join(' › ') || 'Workflow';
          return (
            <li key={index}>
              {node === undefined ? (
                <strong data-mark={severity}>{place}</strong>
              ) : (
                <button type="button" data-mark={severity} onClick={() => onOpen(node)}>
                  {place}
                </button>
              )}
              <p>{briefly(problem)}</p>
            </li>
          );
        })}
      </ul>
    </details>
  );
}
