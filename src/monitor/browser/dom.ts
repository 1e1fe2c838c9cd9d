export type Child = Node | string | false | undefined;

/** Builds an element. Strings become text nodes, so a user's text is never read as markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...present(children));
  return element;
}

const present = (children: Child[]): (Node | string)[] =>
  children.filter((child) => child !== false && child !== undefined);

/** Replaces the children only if they differ, so that selected text survives a refresh. */
export function fill(element: Element, ...children: Child[]): void {
  const next = h('div', {}, ...children).childNodes;
  const now = element.childNodes;
  const same = now.length === next.length && [...next].every((node, i) => node.isEqualNode(now[i]));
  if (!same) element.replaceChildren(...next);
}

export function button(label: string, onClick: () => void): HTMLButtonElement {
  const element = h('button', { type: 'button', class: 'button' }, label);
  element.addEventListener('click', onClick);
  return element;
}

export function searchBox(label: string, onInput: () => void): HTMLInputElement {
  const input = h('input', { type: 'search', placeholder: label, 'aria-label': label });
  input.spellcheck = false;
  input.addEventListener('input', onInput);
  return input;
}

export function card(title: string, explanation: string, ...children: Child[]): HTMLElement {
  return h(
    'section',
    { class: 'card' },
    h('h3', {}, title),
    h('p', { class: 'explanation' }, explanation),
    ...children,
  );
}
