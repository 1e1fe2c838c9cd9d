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

function patchChildren(parent: Node, wanted: Node[]): void {
  wanted.forEach((node, i) => {
    const current = parent.childNodes[i] as ChildNode | undefined;
    if (!current) parent.appendChild(node);
    else if (!current.cloneNode().isEqualNode(node.cloneNode())) current.replaceWith(node);
    else patchChildren(current, [...node.childNodes]);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild!.remove();
}

/**
 * Changes only what differs, so that focus, scrolling, selected text and a click in progress
 * survive a refresh. Equal nodes are kept and not swapped, so the children must have no listeners.
 */
export function fill(element: Element, ...children: Child[]): void {
  patchChildren(element, [...h('div', {}, ...children).childNodes]);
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
