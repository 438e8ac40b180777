import { type DrizzleSqliteDODatabase, drizzle } from 'drizzle-orm/durable-sqlite';
import type { Env } from '../env.ts';
import { logProblem } from '../lib/log.ts';
import { BackedUpDurableObject } from '../store/backup/backed-up-durable-object.ts';
import { migrateDurableObject } from '../store/durable-objects.ts';
import type { SubscriptionRow } from '../store/schema/subscriptions.ts';
import { disableSubscription, findSubscription } from '../store/subscriptions.ts';
import { announceExhausted } from './exhausted.ts';
import { type DeliveryStats, type LogFilter, readLog, readStats } from './log.ts';
import { MIGRATIONS } from './migrations.generated.ts';
import { DeliveryQueue } from './queue.ts';
import { afterAttempt } from './schedule.ts';
import type { Delivery, DeliveryAttempt, NewDelivery } from './schema.ts';

// Signing needs every sender's scheme and the credentials' schemas, which a start of the Worker should not pay for.
const send: typeof import('./send.ts').send = async (...call) => (await import('./send.ts')).send(...call);

/** An object may have six calls waiting for headers at once, and one is left for D1. */
const AT_ONCE = 5;
/** Keeps one invocation well inside its subrequests. The alarm that follows is a new one. */
const ATTEMPTS_PER_INVOCATION = 500;
const AFTER_TROUBLE_MS = 5000;
const SETTINGS_FRESH_MS = 60_000;
/** Pruning looks at one old row more for each that was added, so it keeps up with any rate. */
const PRUNED_AT_LEAST = 200;

/**
 * Holds and sends the deliveries of one subscription, which names it. So an endpoint that is dead or slow delays
 * no other. The alarm stays set while an attempt is under way, and a crash repeats that attempt.
 */
export class Courier extends BackedUpDurableObject {
  protected override readonly withoutHistory = { deliveries: "status NOT IN ('delivered', 'batched')" };
  readonly #db: DrizzleSqliteDODatabase;
  readonly #queue: DeliveryQueue;
  readonly #busy = new Set<number>();
  #known: { row: SubscriptionRow; at: number } | undefined;
  #changes = 0;
  #additions = 0;
  #alarmAt = Number.POSITIVE_INFINITY;
  #budget = 0;
  #addedSincePruning = 0;

  constructor(ctx: DurableObjectState, env: Env) {
    super(ctx, env);
    migrateDurableObject(ctx.storage, MIGRATIONS);
    this.#db = drizzle(ctx.storage);
    this.#queue = new DeliveryQueue(this.#db);
  }

  enqueue(added: NewDelivery[], { gather = false } = {}): void {
    const now = Date.now();
    this.ctx.storage.transactionSync(() => {
      for (const delivery of added) this.#queue.add(delivery, now, { gather });
    });
    this.#addedSincePruning += added.length;
    if (this.#addedSincePruning >= PRUNED_AT_LEAST) this.#prune();
    this.#additions++;
    this.#begin();
  }

  /** Its subscription has changed. The sweep calls this too, in case the alarm was given up. */
  refresh(): void {
    this.#known = undefined;
    this.#changes++;
    this.#alarmAt = Number.POSITIVE_INFINITY;
    this.#prune();
    if (this.#queue.hasWork()) this.#begin();
  }

  /** Its subscription is gone. */
  clear(): void {
    this.#known = undefined;
    this.#changes++;
    this.#queue.clear();
  }

  redeliver(which: { id: string } | { failedSince: number }): number {
    const found = this.#queue.redeliver(which, Date.now());
    this.#begin();
    return found;
  }

  /** Sends once, at once, whether or not the subscription is active. */
  async test(subscription: SubscriptionRow, message: NewDelivery): Promise<DeliveryAttempt> {
    const sent = await send(this.env, subscription, { url: null, request: null, ...message });
    const now = Date.now();
    this.#queue.add(message, now);
    const logged = this.#queue.find(message.id);
    const outcome = logged && afterAttempt(logged, sent, { retry: { delaysSeconds: [] }, now, random: 0 });
    if (logged) this.#queue.update(logged.seq, { ...outcome, dueAt: null });
    return sent.attempt;
  }

  find(id: string): Delivery | undefined {
    return this.#queue.find(id);
  }

  log(filter: LogFilter): Omit<Delivery, 'body'>[] {
    return readLog(this.#db, filter);
  }

  stats(): DeliveryStats {
    return readStats(this.#db);
  }

  override async alarm(): Promise<void> {
    this.#alarmAt = Number.POSITIVE_INFINITY;
    this.#budget = ATTEMPTS_PER_INVOCATION;
    await this.#work();
  }

  protected override reload(): void {
    if (!this.isPaused) this.refresh();
  }

  #prune(): void {
    this.#queue.prune(Date.now(), PRUNED_AT_LEAST + this.#addedSincePruning);
    this.#addedSincePruning = 0;
  }

  #begin(): void {
    this.#budget = ATTEMPTS_PER_INVOCATION;
    this.#wakeBy(Date.now() + AFTER_TROUBLE_MS);
    this.ctx.waitUntil(this.#work());
  }

  /** Starts what is due, as far as there is room, and sets the alarm for the rest. */
  async #work(): Promise<void> {
    if (this.isPaused) return;
    try {
      const subscription = await this.#subscription();
      if (!subscription) return this.#queue.clear();
      const now = Date.now();
      const { ordered = false, batch } = subscription.settings;
      const batchClosesAt = this.ctx.storage.transactionSync(() => this.#queue.closeBatches(now, batch));
      const limit = Math.min(this.#budget, AT_ONCE - this.#busy.size);
      const only = subscription.active ? (ordered ? 'first' : 'all') : 'none';
      for (const delivery of this.#queue.due(now, { only, busy: [...this.#busy], limit })) {
        this.#budget--;
        this.#busy.add(delivery.seq);
        this.ctx.waitUntil(this.#handle(subscription, delivery));
      }
      const nextAt = this.#queue.nextDueAt({ only, busy: [...this.#busy] });
      // While attempts are under way each one's end looks again, and the alarm only guards against a crash.
      const guardAt = this.#busy.size > 0 ? now + AFTER_TROUBLE_MS : Number.POSITIVE_INFINITY;
      this.#wakeBy(Math.min(batchClosesAt, guardAt, this.#busy.size < AT_ONCE ? nextAt : guardAt));
    } catch (error) {
      logProblem('courier.delayed', error, { subscriptionId: this.ctx.id.name });
      this.#wakeBy(Date.now() + AFTER_TROUBLE_MS);
    }
  }

  async #handle(subscription: SubscriptionRow, delivery: Delivery): Promise<void> {
    try {
      if (delivery.status === 'pending') await this.#attempt(subscription, delivery);
      else {
        await announceExhausted(this.env, subscription, delivery);
        this.#amend(delivery, ({ status, dueAt }) => ({ dueAt: status === 'failed' ? null : dueAt }));
      }
    } catch (error) {
      logProblem('delivery.delayed', error, {
        subscriptionId: subscription.id,
        deliveryId: delivery.id,
        executionId: delivery.executionId ?? undefined,
      });
      this.#amend(delivery, () => ({ dueAt: Date.now() + AFTER_TROUBLE_MS }));
    }
    this.#busy.delete(delivery.seq);
    await this.#work();
  }

  async #attempt(subscription: SubscriptionRow, delivery: Delivery): Promise<void> {
    const sent = await send(this.env, subscription, delivery);
    if (sent.attempt.status === 410 && subscription.kind === 'subscription') {
      await disableSubscription(this.env, subscription.id, 'The endpoint answered 410 Gone.');
      this.#known = undefined;
      this.#changes++;
    }
    const retry = delivery.request?.retry ?? subscription.settings.retry;
    this.#amend(delivery, (current) => afterAttempt(current, sent, { retry, now: Date.now(), random: Math.random() }));
  }

  /** While it was under way it may have been redelivered, or deleted and its number given to another. */
  #amend({ id }: Delivery, change: (current: Delivery) => Partial<Delivery>): void {
    const current = this.#queue.find(id);
    if (current) this.#queue.update(current.seq, change(current));
  }

  /**
   * D1 has the only copy, so that its secrets are sealed in one place. A direct entry can come back under the same id,
   * so its absence is never remembered, and counts only if nothing was added during the look.
   */
  async #subscription(): Promise<SubscriptionRow | undefined> {
    while (!this.#known || Date.now() - this.#known.at > SETTINGS_FRESH_MS) {
      const [changes, additions] = [this.#changes, this.#additions];
      const row = await findSubscription(this.env, this.ctx.id.name ?? '');
      if (changes !== this.#changes) continue;
      if (row) this.#known = { row, at: Date.now() };
      else if (additions === this.#additions) return undefined;
    }
    return this.#known.row;
  }

  #wakeBy(time: number): void {
    if (time >= this.#alarmAt) return;
    this.#alarmAt = time;
    void this.ctx.storage.setAlarm(Math.max(time, Date.now()));
  }
}
