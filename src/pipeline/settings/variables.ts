// ${VAR} and ${VAR:-default}. A reference is hidden from the YAML parser and filled in afterwards,
// so that its braces are legal anywhere and no value can change the file's structure.

export type Environment = Readonly<Record<string, string | undefined>>;

const REFERENCE = /\$\$\{|\$\{[^}\n]*\}?/g;
const WELL_FORMED = /^\$\{([A-Za-z_]\w*)(?::-(.*))?\}$/;

/** A mask is an index between noncharacters, as long as its reference, so that columns hold. */
const MASK = /\ufdd0([\ue000-\uf8ff])\ufdd1+/g;
const FIRST_INDEX = 0xe000;

export interface Filled {
  readonly text: string;
  readonly unset: string[];
  readonly malformed: boolean;
}

export class MaskedText {
  readonly text: string;
  private readonly references: string[] = [];

  constructor(original: string) {
    this.text = original.replace(REFERENCE, (reference) => {
      if (!this.references.includes(reference)) this.references.push(reference);
      const index = String.fromCharCode(FIRST_INDEX + this.references.indexOf(reference));
      return `\ufdd0${index}\ufdd1`.padEnd(reference.length, '\ufdd1');
    });
  }

  /** Fills in the references in one value of the parsed file. Undefined if it has none. */
  fill(value: string, environment: Environment): Filled | undefined {
    if (value.search(MASK) < 0) return undefined;
    const unset: string[] = [];
    let malformed = false;
    const text = value.replace(MASK, (mask, index: string) => {
      const reference = this.references[index.charCodeAt(0) - FIRST_INDEX] ?? mask;
      if (reference === '$${') return '${';
      const [, name, fallback] = (WELL_FORMED.exec(reference) ?? []) as (string | undefined)[];
      if (name === undefined || fallback?.includes('${')) {
        malformed = true;
        return '';
      }
      const given = Object.hasOwn(environment, name) ? environment[name] : undefined;
      if (given === undefined && fallback === undefined) unset.push(name);
      return given || (fallback ?? '');
    });
    return { text, unset, malformed };
  }
}
