import { Argument, Command, Option } from "commander";
import { addCommand, addGroup, examples, setting } from "../cli/declare.js";
import { helpOf, SERVE_SETTINGS } from "../cli/settings/definitions.js";
import { VERSION } from "../version.js";
import { addInspectCommand } from "./inspect.js";
import { addXmlCommands } from "./xml.js";

/** Declares every command and flag. */
export function createProgram(): Command {
  const program = new Command("ozone")
    .description("An object database for TypeScript, and its toolchain.")
    .version(VERSION)
    .exitOverride()
    .showHelpAfterError("(add --help for usage)")
    .addHelpText("after", examples("opp src/", "serve --port 3333"));

  const command = addCommand.bind(undefined, program);

  command("init", () => import("../commands/init.js"), "init", "init my-app")
    .description("start a project with classes, a client and a test; overwrites nothing")
    .argument("[dir]", "the project's folder", ".");

  command("opp", () => import("../commands/opp.js"), "opp src/", 'opp src/ -p "^(set|add)"')
    .description("generate proxies, the class registry and descriptors from database classes")
    .argument("<paths...>", "source files or folders")
    .option("--out <dir>", "where to write (default: ozone-generated/ under the first path)")
    .option("--strict", "refuse arguments with extra properties, and changed fields that their types forbid")
    .option("--check", "write nothing, and fail if the output is stale")
    .addOption(new Option("--watch", "generate again whenever a source changes").conflicts("check"))
    .option("-p, --pattern <regex>", "give methods whose names match the lock level WRITE");

  command("validate", () => import("../commands/validate.js"), "validate src/", "validate src/ --against origin/main")
    .description("check class descriptors, and find changes that break stored data or clients")
    .argument("<paths...>", "descriptors, or folders to search for *.ocd.xml")
    .option("--dtd <file>", "check against this DTD instead of the built-in one")
    .option("--against <dir|git-ref>", "compare with the descriptors of an earlier version")
    .option(
      "--accept <break>",
      "let this break pass, as its finding names it; may repeat",
      (id: string, ids: string[] = []) => [...ids, id],
    )
    .addOption(new Option("--format <format>", "how to report").choices(["text", "json", "github"]).default("text"));

  command("schema", () => import("../commands/schema.js"), "schema descriptor > ozone-class.dtd")
    .description("print the DTD of descriptors or dumps, or the JSON Schema of ozone.config.json")
    .addArgument(new Argument("<format>", "which one").choices(["descriptor", "dump", "config"]));

  const serve = command(
    "serve",
    () => import("../commands/serve.js"),
    "serve --port 3333",
    "serve ./data --classes build/generated",
  )
    .description("serve a database over TCP, creating it on first use")
    .argument("[db]", helpOf("db"));
  for (const name of SERVE_SETTINGS) serve.addOption(setting(name));

  command("status", () => import("../commands/status.js"), "status ozonedb:remote://localhost:3333")
    .description("show a running server's health and figures; fails unless it is healthy")
    .argument("<url>", "the server's URL")
    .option("--json", "print them as JSON");

  command(
    "call",
    () => import("../commands/call.js"),
    `call ./db bank open '"Ada"'`,
    `call ozonedb:remote://localhost:3333 bank transfer '{"$ref":"o18"}' '{"$ref":"o19"}' 40`,
  )
    .description("call a method of a named object and print the result")
    .argument("<db>", "a database directory or URL")
    .argument("<name>", "the object's name or identity")
    .argument("<method>", "a public method or getter")
    .argument("[json...]", "the arguments, each as JSON")
    .addOption(setting("classes"));

  command("migrate", () => import("../commands/migrate.js"), "migrate ./db", "migrate ./db --revive Task.notes")
    .description("upgrade every object to the current classes")
    .argument("<db>", "a database directory, or postgres://…")
    .option(
      "--revive <Class.field>",
      "put back the kept values of a field that was removed and has come back; may repeat",
      (field, earlier: string[] = []) => [...earlier, field],
    )
    .addOption(new Option("--purge", "drop the kept values of all removed fields").conflicts("revive"))
    .addOption(setting("classes"));

  command("dump", () => import("../commands/dump.js"), "dump ./db", "dump ./db --format json -o backup.jsonl")
    .description("write out the whole database; needs no classes")
    .argument("<db>", "a database directory or URL")
    .addOption(new Option("--format <format>", "XML, or JSON as lines").choices(["xml", "json"]).default("xml"))
    .option("-o, --output <file>", "write to this file instead of stdout");

  command("restore", () => import("../commands/restore.js"), "restore db.xml ./db", "restore - ./db < db.jsonl.gz")
    .description("rebuild a database from a dump, with the same identities")
    .argument("<file>", "a dump in either format, gzipped or not; - reads stdin")
    .argument("<db>", "a new or empty directory, or postgres://… with an empty schema");

  command(
    "backup",
    () => import("../commands/backup.js"),
    "backup ./db ./copy",
    "backup ozonedb:remote://localhost ./copy",
  )
    .description("copy a database as of one commit, even while it is in use")
    .argument("<db>", "a database directory or URL")
    .argument("<dir>", "a new or empty directory on this machine");

  command("recover", () => import("../commands/recover.js"), "recover ./db --dry-run", "recover ./db --salvage")
    .description("check a database directory, and repair what can be rebuilt")
    .argument("<dir>", "a database directory")
    .option("--dry-run", "change nothing, and fail if anything needs repair")
    .option("--salvage", "move damaged files aside, and save all that is readable")
    .option("--json", "print the report as JSON")
    .addOption(setting("classes"));

  command("compact", () => import("../commands/compact.js"), "compact ./db", "compact ozonedb:remote://localhost:3333")
    .description("give back the space that replaced and deleted objects take")
    .argument("<db>", "a database directory or URL");

  command("gc", () => import("../commands/gc.js"), "gc ./db --dry-run", "gc ozonedb:remote://localhost:3333")
    .description("remove the objects that no name and no connected client can reach")
    .argument("<db>", "a database directory or URL")
    .option("--dry-run", "change nothing, and count them by class");

  addInspectCommand(program);

  const users = program
    .command("user")
    .description("manage who may log in")
    .addHelpText("after", examples("user add ./db ada --role admin", "user list ./db"));
  const user = addGroup(users, () => import("../commands/user.js"));
  user("add", "user add ./db ada --role admin", "user add ./db app --password-stdin < secret.txt")
    .description("add a user; from then on everyone must log in")
    .argument("<db>", "a database directory, which is created if absent, or a URL")
    .argument("<name>", "the user's name")
    .addOption(new Option("--role <role>", "what the user may do").choices(["read", "write", "admin"]).default("write"))
    .option("--password-stdin", "read the password from stdin instead of asking")
    .option("--replace", "give a user that exists a new password and role");
  user("remove", "user remove ./db ada")
    .description("remove a user, and end their connections")
    .argument("<db>", "a database directory or URL")
    .argument("<name>", "the user's name");
  user("list", "user list ./db")
    .description("list the users and their roles")
    .argument("<db>", "a database directory or URL");

  addXmlCommands(program);

  for (const each of program.commands.flatMap((group) => [group, ...group.commands])) {
    if (each.registeredArguments[0]?.description.includes("URL"))
      each.addOption(setting("tls")).addOption(setting("tlsCa"));
  }
  return program;
}
