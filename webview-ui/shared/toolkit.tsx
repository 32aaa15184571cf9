// The only module that imports the toolkit, which is archived upstream and may have to be replaced.
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeDropdown,
  vsCodeOption,
  vsCodeTextField,
} from '@vscode/webview-ui-toolkit';
import { h, type ComponentChildren, type VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Icon } from './icon';

provideVSCodeDesignSystem().register(vsCodeButton(), vsCodeDropdown(), vsCodeOption(), vsCodeTextField());

const valueOf = (event: Event): string => (event.currentTarget as HTMLInputElement).value;

function element(tag: string, props: Record<string, unknown>, ...children: ComponentChildren[]): VNode {
  return h(tag, props, ...children) as VNode;
}

interface ButtonProps {
  onClick(): void;
  primary?: boolean;
  children: ComponentChildren;
}

export function Button({ onClick, primary, children }: ButtonProps): VNode {
  return element('vscode-button', { appearance: primary ? 'primary' : 'secondary', onClick }, children);
}

interface IconButtonProps {
  icon: string;
  label: string;
  /** For a button that is a switch. */
  pressed?: boolean;
  onClick(): void;
}

export function IconButton({ icon, label, pressed, onClick }: IconButtonProps): VNode {
  const props = { appearance: 'icon', title: label, 'aria-label': label, 'aria-pressed': pressed, onClick };
  return element('vscode-button', props, <Icon name={icon} />);
}

interface TextFieldProps {
  label: string;
  value: string;
  placeholder?: string;
  icon?: string;
  size?: number;
  onInput?(value: string): void;
  /** On Enter, or on leaving the field. */
  onChange?(value: string): void;
}

export function TextField({ label, value, placeholder = label, icon, size, onInput, onChange }: TextFieldProps): VNode {
  // Set only when it changes, so that a redraw does not undo typing.
  const ref = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => void (ref.current && (ref.current.value = value)), [value]);
  return element(
    'vscode-text-field',
    {
      ref,
      placeholder,
      size,
      class: size ? undefined : 'grow',
      title: label,
      'aria-label': label,
      onInput: (event: Event) => onInput?.(valueOf(event)),
      onChange: (event: Event) => onChange?.(valueOf(event)),
    },
    icon && <span slot="start" class={`codicon codicon-${icon}`} />,
  );
}

interface DropdownProps<T extends string> {
  label: string;
  value: T;
  /** Each is a value, or a value and its text. */
  options: readonly (T | readonly [T, string])[];
  onChange(value: T): void;
}

export function Dropdown<T extends string>({ label, value, options, onChange }: DropdownProps<T>): VNode {
  const pairs = options.map((option) => (typeof option === 'string' ? [option, option] : option));
  // The toolkit loses its selection when the options change under it, so it is made anew.
  const key = pairs.join();
  return element(
    'vscode-dropdown',
    { key, value, title: label, 'aria-label': label, onChange: (event: Event) => onChange(valueOf(event) as T) },
    pairs.map(([each, text]) => element('vscode-option', { value: each, selected: each === value }, text)),
  );
}
