import { randomInt } from "node:crypto";
import { hasCode } from "../../../errors.js";
import { isWriteRefused, outcomeUnknown, UnconfirmedError, unreachable } from "./failures.js";
import type { Group } from "./group.js";
import type { IdBlocks } from "./id-blocks.js";
import type { Link } from "./link.js";
import { arrayOf, packChanges } from "./records.js";
import type { Row } from "./session.js";
import type { Statements } from "./statements.js";
import { newToken } from "./tables.js";
import type { News, View } from "./view.js";

export interface CommitNews {
  readonly isCommitted: boolean;
  /** It was refused, since its new ids may not be this engine's alone. */
  readonly hasVoidIds?: boolean;
  /** Absent after a conflict with what may not be durable yet. */
  readonly news: News | undefined;
}

/**
 * The round trips by which an engine commits, checks its reads and takes the turn. Each outlasts a lost connection,
 * and none gives a head that is not durable.
 */
export class Exchanges {
  hasTurn = false;
  /** How many turns have ended. */
  turnsEnded = 0;

  private readonly statements: Statements;

  /** @param patience For how many milliseconds to try for a new connection. */
  constructor(
    private readonly link: Link,
    private readonly view: View,
    private readonly ids: IdBlocks,
    private readonly patience: number,
  ) {
    this.statements = link.address.statements;
  }

  endTurn(): void {
    if (this.hasTurn) this.turnsEnded++;
    this.hasTurn = false;
  }

  /** @param flushes It also makes this engine's reservations of ids durable. */
  async news(turn: "take" | "end" | "keep", { patience = this.patience, flushes = false } = {}): Promise<News> {
    const { link, statements, view, hasTurn } = this;
    if (turn === "end") this.endTurn();
    const seen = [view.sequence, view.token];
    const query = turn === "take" ? statements.takeTurn(seen) : statements.news(turn === "end" && hasTurn, seen);
    try {
      return await link.persist(patience, async () => {
        const news = (await link.query(query))[0] as News;
        if (turn === "take") this.hasTurn = true;
        if (!flushes && news.confirmed) return asConfirmed(news, news.confirmed);
        if (flushes || mayBeUnconfirmed(news)) await this.confirm(news, flushes);
        return withoutMarks(news);
      });
    } catch (error) {
      // A session's lock outlives a query that fails, so it may have the turn without knowing.
      link.drop();
      throw error instanceof UnconfirmedError ? error.forReader() : error;
    }
  }

  /**
   * After a lost connection the same commit is sent again. PostgreSQL finds its token in the log if the first got
   * through, and otherwise does it now; a first that arrives even later finds the token in its turn.
   *
   * @param isEarly It lets go of the turn first, and then waits to be durable.
   */
  async commit(group: Group, endsTurn: boolean, isEarly: boolean): Promise<CommitNews> {
    const { link, statements, view, ids } = this;
    const token = newToken();
    const reads = group.hasReadAll ? null : arrayOf([...new Set(group.reads)]);
    // The mark goes in as the deletion of an id that nothing has.
    const changes = packChanges(isEarly ? new Map([[newMark(), undefined], ...group.changes]) : group.changes);
    const guard = [arrayOf(ids.newAmong(group.changes.keys())), ids.incarnation];
    const values = [view.sequence, view.token, token, endsTurn, reads, ...changes, ids.unannounced, ...guard];
    if (endsTurn) this.endTurn();
    const passesOver = !view.appetite.wantsRecords;
    view.appetite.noteCommit();
    let isInDoubt = false;
    const attempt = async (): Promise<CommitNews & { isContinuous: boolean }> => {
      await link.connect();
      const [committing, confirming] = isEarly
        ? link.together(statements.earlyCommit([...values, passesOver]), statements.confirmOwn(view.sequence, token))
        : [link.query(statements.commit(values))];
      const [row] = await committing.catch(async (error: unknown) => {
        isInDoubt ||= hasCode(error, "OZONE_CONNECTION");
        throw await this.afterFailedWait(error, view.sequence, token);
      });
      const news = (row ?? (await link.query(statements.news(endsTurn, [view.sequence, view.token])))[0]) as News;
      if (row?.passed) news.changed?.push(...(row.passed as number[]));
      const isCommitted = row?.is_committed === true;
      isInDoubt ||= isCommitted;
      if (isCommitted && confirming) await this.awaitConfirmation(confirming, news, view.sequence, token);
      const durable = isCommitted || !mayBeUnconfirmed(news) ? withoutMarks(news) : undefined;
      return { isCommitted, hasVoidIds: row === undefined, isContinuous: news.is_continuous, news: durable };
    };
    try {
      const outcome = await link.persist(this.patience, attempt);
      if (outcome.isCommitted || outcome.isContinuous || !isInDoubt) return outcome;
    } catch (error) {
      // The failed call may not have come as far as giving up the turn.
      link.drop();
      if (!isInDoubt || error instanceof UnconfirmedError) throw error;
    }
    throw outcomeUnknown(link.address);
  }

  private async confirm(news: News, mustWrite: boolean): Promise<void> {
    const { link, statements } = this;
    const { head, head_token } = news;
    const commit = [head, head_token];
    // Looking first spares a wait if a later commit is durable.
    if (!mustWrite && (await link.query(statements.isConfirmed(commit)))[0]?.is_confirmed) return;
    await this.awaitConfirmation(link.query(statements.confirm(commit, mustWrite)), news, head, head_token);
  }

  /** `after` and `token` find the commit whose mark that query takes out. */
  private async awaitConfirmation(query: Promise<Row[]>, news: News, after: string, token: string): Promise<void> {
    const { link, statements } = this;
    const rows = await query.catch(async (error: unknown) => {
      if (isWriteRefused(error)) return link.query(statements.outwait([news.head, news.head_token]));
      throw await this.afterFailedWait(error, after, token);
    });
    if (rows.length === 0) throw unreachable(new Error("it has lost its latest commit"), link.address);
  }

  /** PostgreSQL shows a commit whose wait for a standby was cancelled, so this marks it as not durable. */
  private async afterFailedWait(error: unknown, after: string, token: string): Promise<unknown> {
    if (error instanceof UnconfirmedError) {
      await this.link.query(this.statements.unconfirm(after, token, newMark())).catch(() => undefined);
    }
    return error;
  }
}

/** Two commits with the same mark would conflict. */
function newMark(): number {
  return -randomInt(1, 2 ** 47);
}

function mayBeUnconfirmed({ changed }: News): boolean {
  return changed === null || changed.some((id) => id < 0);
}

function withoutMarks(news: News): News {
  return { ...news, changed: news.changed?.filter((id) => id > 0) ?? null };
}

/** The view stops short of what is unconfirmed. That still counts as changed, so a call that needs it waits for it. */
function asConfirmed(news: News, { head, token, later }: NonNullable<News["confirmed"]>): News {
  return { ...withoutMarks(news), head, head_token: token, unconfirmed: later };
}
