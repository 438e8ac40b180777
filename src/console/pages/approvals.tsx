import { UserCheck } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { Link } from 'wouter';
import type { RowOf } from '../../client/types.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { api, at } from '../api/client.ts';
import { usePaged } from '../api/paging.ts';
import { useAction } from '../api/queries.ts';
import { useWorkflowName } from '../api/workflows.ts';
import type { Schema } from '../form/schema.ts';
import { SchemaForm } from '../form/schema-form.tsx';
import { Button } from '../ui/button.tsx';
import { Page } from '../ui/page.tsx';
import { Empty, Loaded } from '../ui/states.tsx';
import { Time } from '../ui/time.tsx';
import { toast } from '../ui/toast.tsx';

interface Question {
  type: string;
  name: string;
  label: string;
  required: boolean;
  choices?: string[];
}

/** The route passes on the Approval node's details without declaring them. */
type Approval = RowOf<'GET /approvals'> & {
  id: string;
  title: string;
  message: string;
  approveLabel: string;
  rejectLabel: string;
  questions: Question[];
  expiresAt: string;
};

export function Approvals(): ReactNode {
  const { query, newer: previous, older: next } = usePaged<Approval>('/approvals');
  return (
    <Page title="Approvals" about="Executions that wait for a person to decide, oldest first.">
      <Loaded query={query}>
        {({ data }) =>
          data.length > 0 ? (
            data.map((approval) => <ApprovalCard key={approval.id} approval={approval} />)
          ) : (
            <div className="card">
              <Empty icon={UserCheck} title="Nothing waits for a decision">
                When a workflow reaches an Approval node, its question appears here.
              </Empty>
            </div>
          )
        }
      </Loaded>
      <div className="row">
        {previous && <Button onClick={previous}>Previous</Button>}
        {next && <Button onClick={next}>Next</Button>}
      </div>
    </Page>
  );
}

function ApprovalCard({ approval }: { approval: Approval }): ReactNode {
  const { id, executionId, workflowId, title, message, questions } = approval;
  const [answers, setAnswers] = useState<JsonObject>({});
  const decide = useAction(
    (decision: 'approved' | 'rejected') => api('POST', at`/approvals/${id}/decision`, { decision, answers }),
    {
      done: (_, decision) => toast(`You ${decision} "${title}".`),
    },
  );
  const busy = decide.isPending || decide.isSuccess;
  return (
    <form className="approval card stack" aria-label={title} onSubmit={(event) => event.preventDefault()}>
      <div>
        <h2>{title}</h2>
        <p className="hint">
          <Link href={at`/executions/${executionId}`}>{useWorkflowName()(workflowId)}</Link> · asked{' '}
          <Time at={approval.since} /> · expires <Time at={approval.expiresAt} />
        </p>
      </div>
      {message && <p className="message">{message}</p>}
      {questions.length > 0 && <SchemaForm schema={schemaOf(questions)} value={answers} onChange={setAnswers} />}
      <div className="row">
        {/* No submit button: Enter in an answer must not decide. */}
        <Button
          kind="primary"
          busy={busy}
          onClick={({ currentTarget }) => currentTarget.form?.reportValidity() && decide.mutate('approved')}
        >
          {approval.approveLabel}
        </Button>
        <Button busy={busy} onClick={() => decide.mutate('rejected')}>
          {approval.rejectLabel}
        </Button>
      </div>
    </form>
  );
}

function schemaOf(questions: Question[]): Schema {
  const asked = questions.filter(({ type }) => type !== 'html' && type !== 'hiddenField');
  const fieldOf = ({ type, choices }: Question): Schema => {
    if (type === 'checkbox') return { type: 'array', items: { enum: choices } };
    if (type === 'date') return { description: 'As YYYY-MM-DD.' };
    return choices
      ? { enum: choices }
      : type === 'textarea'
        ? { editor: 'multiline' }
        : { type: type === 'number' ? type : 'string' };
  };
  return {
    required: asked.filter(({ required }) => required).map(({ name }) => name),
    properties: Object.fromEntries(
      asked.map((question) => [question.name, { title: question.label, ...fieldOf(question) }]),
    ),
  };
}
