import { type MigrationStep, migrate } from "../admin/migrate.js";
import { loadClasses } from "../cli/classes/index.js";
import { stderrColor } from "../cli/colors.js";
import { locationOf } from "../cli/location.js";
import { say } from "../cli/print.js";
import { outputOf } from "../cli/progress.js";
import { type Flags, readSettings } from "../cli/settings/index.js";
import { UsageError } from "../errors.js";
import { counted } from "../text/numbers.js";
import { allVisible } from "../text/visible.js";

interface Options extends Flags {
  readonly revive?: string[];
  readonly purge?: boolean;
}

export async function run(db: string, { revive = [], purge = false, ...flags }: Options): Promise<number> {
  const place = locationOf(db);
  if (place.kind !== "local" && place.kind !== "postgres") {
    throw new UsageError(
      "migrate runs your classes in its own process. Give postgres://…, or a directory that no server is using.",
    );
  }
  const unclear = revive.find((field) => !/^[^.]+\../.test(field));
  if (unclear !== undefined) throw new UsageError("Give --revive a class and its field, as in: --revive Task.notes");

  const classes = await loadClasses(readSettings(flags, "classes").classes);
  const steps: MigrationStep[] = [];
  for await (const step of outputOf(migrate(place, { classes, revive: [...new Set(revive)], purge }))) {
    steps.push(step);
    report(allVisible(step));
  }
  if (purge && !steps.some(({ step }) => step === "dropped")) say("No values of removed fields were kept.");
  return steps.some((each) => each.step === "revived" && each.refused > 0) ? 1 : 0;
}

function report(done: MigrationStep): void {
  if (done.step === "warning") console.error(`${stderrColor.yellow.bold("warning:")} ${done.message}`);
  else if (done.step === "dropped") say(`Dropped the kept values of ${done.fields.join(", ")}.`);
  else if (done.step === "upgraded")
    say(done.objects === 0 ? "Every object is up to date." : `Upgraded ${counted(done.objects, "object")}.`);
  else {
    const { field, revived, changed, refused, refusal } = done;
    say(`Revived ${counted(revived, "value")} of ${field}.`);
    if (changed > 0)
      say(`Left ${counted(changed, "value")} alone, where the field has been changed since it came back.`);
    if (refused === 0) return;
    console.error(
      `${stderrColor.red.bold("error:")} The type of ${field} cannot take ${counted(refused, "kept value")}. ${refusal} ` +
        "Nothing is lost: give the field a type that takes every kept value, and run this again.",
    );
  }
}
