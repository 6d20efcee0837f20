import { hasCode } from "../../../errors.js";
import { outcomeUnknown } from "./failures.js";
import type { Group } from "./group.js";
import type { Link } from "./link.js";
import { arrayOf, packChanges } from "./records.js";
import { newToken } from "./tables.js";
import type { News, View } from "./view.js";

const NEWS = "SELECT * FROM news($1, $2, '')";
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

  news(turn: "take" | "end" | "keep", patience: number = this.patience): Promise<News> {
    const { link, view } = this;
    const { hasTurn } = this;
    if (turn === "end") this.endTurn();
    return link.persist(patience, async () => {
      const values = [view.sequence, view.token];
      if (turn === "end" && hasTurn) {
        return (await link.query({ name: "end", text: `${NEWS}, pg_advisory_unlock_all()`, values }))[0] as News;
      }
      if (turn !== "take") return (await link.query({ name: "news", text: NEWS, values }))[0] as News;
      const [news] = await link.query({ name: "turn", text: "SELECT * FROM take_turn($1, $2)", values });
      this.hasTurn = true;
      return news as News;
    });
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
    // During a turn nothing can have changed, and if the turn was lost it is simplest to take any change for a conflict.
    const reads = group.hasReadAll || this.hasTurn ? null : arrayOf([...new Set(group.reads)]);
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
