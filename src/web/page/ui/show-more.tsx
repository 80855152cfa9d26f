import { ChevronDown } from 'lucide-preact';
import type { JSX } from 'preact';
import type { List } from '../data/use-list.ts';
import { Button } from './button.tsx';

export function ShowMore<Row>({ list, of }: { list: List<Row>; of: string }): JSX.Element | null {
  if (!list.data || list.data.next === null) return null;
  return (
    <div class="centered">
      <Button look="quiet" icon={ChevronDown} label={`Show more ${of}`} onClick={list.showMore}>
        Show more
      </Button>
    </div>
  );
}
