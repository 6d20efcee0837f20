/** Checks what the records of a database mean, in linear time and with a few bytes of memory for each. */
import { IdTable } from "../../dump/id-table.js";
import type { OnProgress } from "../../progress.js";
import {
  CATALOG_ID,
  type Catalog,
  emptyCatalog,
  layoutAt,
  NAMES_ID,
  SYSTEM_LAYOUT,
} from "../../runtime/catalog/index.js";
import { identityOf } from "../../runtime/codec/index.js";
import { IdSet } from "../../runtime/engine/index.js";
import { FIRST_OBJECT_ID, type Snapshot, type StoredRecord } from "../../runtime/store/index.js";
import { isCollection, isNode } from "../../stored/nodes.js";
import { NameCheck } from "./names.js";
import { recordProblem } from "./records.js";
import { catalogIn } from "./system.js";
import { TreeCheck } from "./trees.js";

/** A record that has its checksum, and is wrong all the same. */
export interface Fault {
  readonly identity: string;
  readonly problem: string;
}

export interface ContentReport {
  /** Nodes of collections included. */
  objects: number;
  names: number;
  references: number;
  /** These are legal. */
  referencesToDeleted: number;
  /** Nodes of no collection, as an interrupted `ozone gc` leaves them. The next one removes them. */
  orphanedNodes: number;
  faultCount: number;
  /** The first thousand. */
  readonly faults: Fault[];
}

const MAX_FAULTS = 1000;
const STEPS_BETWEEN_REPORTS = 256;

export function checkContents(snapshot: Snapshot, onProgress?: OnProgress): ContentReport {
  const check = new ContentCheck(snapshot, onProgress);
  check.run();
  return check.report;
}

class ContentCheck {
  readonly report: ContentReport = {
    objects: 0,
    names: 0,
    references: 0,
    referencesToDeleted: 0,
    orphanedNodes: 0,
    faultCount: 0,
    faults: [],
  };
  private readonly classIds = new IdTable();
  private readonly trieNodes = new IdSet();
  private nodes = 0;
  private records = 0;
  private steps = 0;

  constructor(
    private readonly snapshot: Snapshot,
    private readonly onProgress: OnProgress | undefined,
  ) {}

  run(): void {
    const stored = this.snapshot.load(CATALOG_ID);
    const catalog = stored ? catalogIn(stored) : emptyCatalog();
    if (catalog === undefined) {
      this.fault(CATALOG_ID, "the catalog of classes is malformed");
      return;
    }
    this.takeCensus(catalog);
    this.checkObjects(catalog);
    this.checkNames();
  }

  private takeCensus(catalog: Catalog): void {
    for (const id of this.snapshot.ids()) {
      this.step("Reading records", id, this.snapshot.nextId);
      const record = this.snapshot.load(id) as StoredRecord;
      this.records++;
      if (record.layout !== SYSTEM_LAYOUT) this.classIds.set(id, catalog.layouts[record.layout - 1]?.classId ?? 0);
      else if (id === NAMES_ID || id >= FIRST_OBJECT_ID) this.trieNodes.add(id);
      if (isNode(catalog, record)) this.nodes++;
    }
  }

  private checkObjects(catalog: Catalog): void {
    const { snapshot, report } = this;
    const trees = new TreeCheck(snapshot, catalog);
    let done = 0;
    const step = (): void => this.step("Checking objects", done, this.records);
    for (const id of snapshot.ids()) {
      done++;
      step();
      const record = snapshot.load(id) as StoredRecord;
      if (record.layout === SYSTEM_LAYOUT) continue;
      report.objects++;
      const problem =
        recordProblem(catalog, record, (target, classId) => this.checkReference(id, target, classId)) ??
        (isCollection(catalog, layoutAt(catalog, record.layout)) ? trees.problemOf(id, step) : undefined);
      if (problem !== undefined) this.fault(id, problem);
    }
    report.orphanedNodes = this.nodes - trees.nodeCount;
  }

  private checkReference(owner: number, id: number, classId: number): void {
    const actual = this.classIds.get(id);
    this.report.references++;
    if (id >= this.snapshot.nextId) this.fault(owner, `it refers to ${identityOf(id)}, which was never given out`);
    else if (actual === 0) this.report.referencesToDeleted++;
    else if (actual !== classId) this.fault(owner, `its reference to ${identityOf(id)} has the wrong class`);
  }

  private checkNames(): void {
    const onNode = (): void => this.step("Checking names", names.count);
    const names: NameCheck = new NameCheck(this.snapshot, (id) => this.classIds.get(id), this.fault, onNode);
    names.run();
    this.report.names = names.count;
    for (const id of this.trieNodes) {
      if (!names.reached.has(id)) this.fault(id, "nothing leads to this node of the name table");
    }
  }

  private readonly fault = (id: number, problem: string): void => {
    if (this.report.faultCount++ < MAX_FAULTS) this.report.faults.push({ identity: identityOf(id), problem });
  };

  private step(label: string, done: number, total?: number): void {
    if (this.steps++ % STEPS_BETWEEN_REPORTS === 0) this.onProgress?.({ label, done, total });
  }
}
