import { callCoordinator } from '../../coordinator/client.ts';
import type { DueErrand, Errand, Findings, Settlement } from '../../coordinator/protocol.ts';
import type { Env } from '../../env.ts';
import { logProblem } from '../../lib/log.ts';
import { singleFlight } from '../../lib/single-flight.ts';
import { cancelChild, startChild, tellParent } from './children.ts';
import { startErrorWorkflow } from './error-workflow.ts';
import { alertByEmail, alertByWorkflow } from './events/alert.ts';
import { publishEvents } from './events/publish.ts';
import { tick } from './tick.ts';

const ERRANDS_PER_WAKE = 1000;

/** Works through one workflow's outbox. An errand that fails is left there, and comes due again. */
export class ErrandLane {
  readonly #env: Env;
  readonly #workflowId: string;
  readonly #keepAlive: (work: Promise<unknown>) => void;
  readonly #underWay = new Set<number>();
  readonly #done: Settlement[] = [];
  #budget = 0;
  #wasWoken = false;
  readonly #exchangeAll = singleFlight(
    () => this.#done.length > 0 || this.#wasWoken,
    () => this.#exchange(),
  );

  constructor(env: Env, { workflowId }: { workflowId: string }, keepAlive: (work: Promise<unknown>) => void) {
    this.#env = env;
    this.#workflowId = workflowId;
    this.#keepAlive = keepAlive;
  }

  wake(): void {
    this.#budget = ERRANDS_PER_WAKE;
    this.#wasWoken = true;
    this.#keepAlive(this.#exchangeAll());
  }

  async #exchange(): Promise<void> {
    const done = this.#done.splice(0);
    this.#wasWoken = false;
    const take = this.#budget > 0;
    try {
      const due = await callCoordinator(this.#env, this.#workflowId, (to) => to.errands(done, { take }));
      for (const errand of due) if (!this.#underWay.has(errand.id)) this.#keepAlive(this.#run(errand));
    } catch (error) {
      logProblem('errands.unheard', error, { workflowId: this.#workflowId });
    }
  }

  async #run({ id, errand }: DueErrand): Promise<void> {
    this.#budget--;
    this.#underWay.add(id);
    try {
      const findings = await perform(this.#env, errand);
      this.#done.push({ id, ...findings });
    } catch (error) {
      logProblem('errand.delayed', error, { workflowId: this.#workflowId, kind: errand.kind });
    }
    this.#underWay.delete(id);
    await this.#exchangeAll();
  }
}

function perform(env: Env, errand: Errand): Promise<Findings> {
  switch (errand.kind) {
    case 'startChild':
      return startChild(env, errand);
    case 'tellParent':
      return tellParent(env, errand);
    case 'cancelChild':
      return cancelChild(env, errand);
    case 'tick':
      return tick(env, errand);
    case 'publishEvents':
      return publishEvents(env, errand);
    case 'alertByWorkflow':
      return alertByWorkflow(env, errand);
    case 'alertByEmail':
      return alertByEmail(env, errand);
    case 'startErrorWorkflow':
      return startErrorWorkflow(env, errand);
  }
}
