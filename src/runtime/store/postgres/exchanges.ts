import { hasCode } from "../../../errors.js";
import { outcomeUnknown } from "./failures.js";
import type { Group } from "./group.js";
import type { Link } from "./link.js";
import { arrayOf, packChanges } from "./records.js";
import { newToken } from "./tables.js";
import type { News, View } from "./view.js";

const NEWS = { name: "news", text: "SELECT * FROM news($1, $2, '')" };
const TAKE_TURN = { name: "turn", text: "SELECT * FROM take_turn($1, $2)" };
const END_TURN = { name: "end", text: `${NEWS.text}, pg_advisory_unlock_all()` };
const COMMIT = "SELECT * FROM commit_group($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)";

/** The round trips by which an engine commits, checks its reads and takes the turn. Each outlasts a lost connection. */
export class Exchanges {
  hasTurn = false;
  /** How many turns have ended. */
  turnsEnded = 0;

  /** @param patience For how many milliseconds to try for a new connection. */
  constructor(
    private readonly link: Link,
    private readonly view: View,
    private readonly patience: number,
  ) {}

  endTurn(): void {
    if (this.hasTurn) this.turnsEnded++;
    this.hasTurn = false;
  }

  async news(turn: "take" | "end" | "keep", patience: number = this.patience): Promise<News> {
    const { link, view, hasTurn } = this;
    if (turn === "end") this.endTurn();
    const query = turn === "take" ? TAKE_TURN : turn === "end" && hasTurn ? END_TURN : NEWS;
    try {
      return await link.persist(patience, async () => {
        const [news] = await link.query({ ...query, values: [view.sequence, view.token] });
        if (turn === "take") this.hasTurn = true;
        return news as News;
      });
    } catch (error) {
      // A session's lock outlives a query that fails, so it may have the turn without knowing.
      link.drop();
      throw error;
    }
  }

  /**
   * After a lost connection the same commit is sent again. PostgreSQL finds its token in the log if the first got
   * through, and otherwise does it now; a first that arrives even later finds the token in its turn.
   */
  async commit(
    group: Group,
    endsTurn: boolean,
    highestId: number | undefined,
  ): Promise<News & { is_committed: boolean }> {
    const { link, view } = this;
    const reads = group.hasReadAll ? null : arrayOf([...new Set(group.reads)]);
    const values = [view.sequence, view.token, newToken(), endsTurn, reads, ...packChanges(group.changes), highestId];
    if (endsTurn) this.endTurn();
    let isInDoubt = false;
    try {
      const [row] = await link.persist(this.patience, async () => {
        await link.connect();
        return link.query({ name: "commit", text: COMMIT, values }).catch((error: unknown) => {
          isInDoubt ||= hasCode(error, "OZONE_CONNECTION");
          throw error;
        });
      });
      const news = row as News & { is_committed: boolean };
      if (news.is_committed || news.is_continuous || !isInDoubt) return news;
    } catch (error) {
      // The failed call may not have come as far as giving up the turn.
      link.drop();
      if (!isInDoubt) throw error;
    }
    throw outcomeUnknown(link.address);
  }
}
