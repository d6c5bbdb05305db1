import { useMemo } from "preact/hooks";
import { Completing, type Suggestion } from "../parts/completer.tsx";
import { useDraft } from "../parts/hooks.ts";
import { type Child, Choice } from "../parts/pieces.tsx";
import type { Address } from "./address.ts";
import type { CallError } from "./client.ts";
import { Check, Field, type ViewProps } from "./pieces.tsx";
import type { Catalogue, Question } from "./protocol.ts";
import { listSuggestions, whereSuggestions } from "./suggestions.ts";
import { WhereBox } from "./where-box.tsx";

const KINDS = [
  ["datasets", "Datasets"],
  ["records", "Records"],
  ["dataIds", "Data IDs"],
] as const;
const FIND_FIRST = "For each data ID, only the dataset of the first collection that has one";

const kindsIn = ({ types }: Catalogue): (typeof KINDS)[number][] => KINDS.slice(types.length > 0 ? 0 : 1);

function usualSubject({ types, elements }: Catalogue, kind: Question["kind"]): string {
  if (kind === "datasets")
    return (types.find(({ name }) => name === "raw") ?? types.find(({ isRoutine }) => !isRoutine) ?? types[0]!).name;
  const hasRecords = (name: string): boolean => elements.some((each) => each.name === name && each.hasRecords);
  return ["exposure", "visit"].find(hasRecords) ?? elements.find((each) => each.hasRecords !== undefined)!.name;
}

/** The search that an address describes. What it leaves out has a default that depends on the repository alone. */
export function questionOf(catalogue: Catalogue, { find, of, in: text = "", first, where = "" }: Address): Question {
  const [kind] = kindsIn(catalogue).find(([each]) => each === find) ?? kindsIn(catalogue)[0]!;
  // A collection's own name may have a comma in it.
  const names = catalogue.collections.some(({ name }) => name === text)
    ? [text]
    : text.split(",").map((name) => name.trim());
  return {
    kind,
    subject: of ?? usualSubject(catalogue, kind),
    collections: names.filter(Boolean),
    findFirst: Boolean(first),
    where,
  };
}

/** `fault` is the error in the `where` of the address. What is typed reaches the address only when it is submitted. */
export function SearchForm({
  catalogue,
  address,
  fault,
  onSubmit,
}: ViewProps & { fault: CallError | undefined; onSubmit(address: Address): void }): Child {
  const { types, elements, collections } = catalogue;
  const [draft, setDraft] = useDraft(address, [address.find, address.of, address.in, address.first, address.where]);
  const { kind, subject, findFirst, where } = questionOf(catalogue, draft);
  const type = kind === "datasets" ? subject : undefined;
  const suggest = useMemo(() => whereSuggestions(catalogue, type), [type]);

  function submit(changes: Address = {}): void {
    const wanted = { ...draft, ...changes };
    const { kind, subject } = questionOf(catalogue, wanted);
    const own =
      kind === "datasets" ? { of: subject, in: wanted.in?.trim(), first: wanted.first } : { find: kind, of: subject };
    onSubmit({ view: "search", ...own, where: wanted.where });
  }

  const listBox = (label: string, key: "of" | "in", value: string, items: readonly Suggestion[]): Child => (
    <Field label={label} kind="wide">
      <Completing
        tag="input"
        attributes={{ "aria-label": label, placeholder: key === "in" ? "all" : "" }}
        value={value}
        suggest={listSuggestions(items)}
        onType={(text) => setDraft({ ...draft, [key]: text })}
      />
    </Field>
  );
  const subjectChoice = (label: string, choices: Parameters<typeof Choice>[0]["choices"], more?: Child): Child => (
    <Field label={label}>
      <Choice label={label} value={subject} choices={choices} onChoose={(of) => submit({ of })}>
        {more}
      </Choice>
    </Field>
  );
  const names = (isRoutine: boolean): string[] =>
    types.flatMap((each) => (each.isRoutine === isRoutine ? each.name : []));
  const routine = names(true).map((name) => <option key={name}>{name}</option>);
  const controls = {
    datasets: () => [
      subjectChoice(
        "Dataset type",
        names(false),
        routine.length > 0 && <optgroup label="Logs, metadata and configs">{routine}</optgroup>,
      ),
      listBox(
        "Collections",
        "in",
        draft.in ?? "",
        collections.map(({ name, type }) => ({ text: name, note: type.toLowerCase() })),
      ),
      <Check isOn={findFirst} title={FIND_FIRST} onFlip={(isOn) => submit({ first: isOn ? "1" : undefined })}>
        Find first
      </Check>,
    ],
    records: () =>
      subjectChoice(
        "Element",
        elements.flatMap(({ name, hasRecords }) =>
          hasRecords === undefined ? [] : [[name, hasRecords ? name : `${name} (none)`] as const],
        ),
      ),
    dataIds: () =>
      listBox(
        "Dimensions",
        "of",
        subject,
        elements.flatMap(({ name, isDimension, hasRecords }) =>
          isDimension && hasRecords !== false ? { text: name } : [],
        ),
      ),
  };
  return (
    <form
      class="card search"
      aria-label="Search"
      onSubmit={(event) => {
        event.preventDefault();
        submit();
      }}
    >
      <div class="toolbar">
        <Field label="Find">
          <Choice
            label="Find"
            value={kind}
            choices={kindsIn(catalogue)}
            onChoose={(find) => submit({ find, of: undefined })}
          />
        </Field>
        {controls[kind]()}
      </div>
      <div class="asking">
        <WhereBox
          text={where}
          fault={where === address.where ? fault : undefined}
          suggest={suggest}
          onType={(text) => setDraft({ ...draft, where: text })}
        />
        <button type="submit" class="primary">
          Search
        </button>
      </div>
    </form>
  );
}
