import { Library, Search, SearchX, Trash2 } from 'lucide-preact';
import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { formatBytes, plural } from '../../../utils/format.ts';
import type { Item } from '../../api/types.ts';
import { items, subscriptions } from '../data/api.ts';
import { hrefOf, hrefWith, replaceParameters, route } from '../data/route.ts';
import { readRows, useList } from '../data/use-list.ts';
import { useQuery } from '../data/use-query.ts';
import { useValue } from '../data/value.ts';
import { Button } from '../ui/button.tsx';
import { Select } from '../ui/fields.tsx';
import { Empty, Title, ViewHeader } from '../ui/layout.tsx';
import { Loaded } from '../ui/note.tsx';
import { ShowMore } from '../ui/show-more.tsx';
import { ago, dotted, isolated, shortTitleOf, titleOf, useNow } from '../ui/text.ts';
import { ItemDialog } from './item-dialog.tsx';
import { Thumbnail } from './thumbnail.tsx';
import { TrashDialog } from './trash-dialog.tsx';

const PAGE_SIZE = 36;
const TYPING_PAUSE_MS = 120;

export function LibraryView(): JSX.Element {
  const { parameters } = useValue(route);
  const search = { q: parameters.get('q') ?? '', subscription: parameters.get('subscription') ?? '' };
  const openId = Number(parameters.get('item'));
  const list = useList((paging) => items.list(search, paging), PAGE_SIZE, { key: JSON.stringify(search) });
  const isFiltered = search.q !== '' || search.subscription !== '';
  return (
    <>
      <ViewHeader title="Library">
        <a class="button quiet" href={hrefWith({ trash: 'open' })}>
          <Trash2 size={17} />
          Trash
        </a>
      </ViewHeader>
      <search class="filters">
        <SearchField words={search.q} />
        <SubscriptionFilter value={search.subscription} />
      </search>
      <div class="items">
        <Loaded query={list}>
          {({ rows }) => (rows.length > 0 ? <Items items={rows} /> : <NoItems isFiltered={isFiltered} />)}
        </Loaded>
        <ShowMore list={list} of="items" />
      </div>
      <p class="visually-hidden" role="status">
        {isFiltered &&
          list.data &&
          `${list.data.next ? 'More than ' : ''}${plural(list.data.rows.length, 'item')} found`}
      </p>
      {parameters.has('trash') && <TrashDialog onClose={() => replaceParameters({ trash: undefined })} />}
      {openId > 0 && <ItemDialog key={openId} id={openId} onClose={() => replaceParameters({ item: undefined })} />}
    </>
  );
}

function SearchField({ words }: { words: string }): JSX.Element {
  // What has been typed and is not in the route yet.
  const [typed, setTyped] = useState<string>();
  useEffect(() => {
    if (typed === undefined) return;
    const timer = setTimeout(() => {
      replaceParameters({ q: typed });
      setTyped((latest) => (latest === typed ? undefined : latest));
    }, TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);
  return (
    <div class="search">
      <Search size={18} />
      <input
        class="input"
        type="search"
        aria-label="Search the library"
        placeholder="Search titles and uploaders"
        maxLength={200}
        value={typed ?? words}
        onInput={(event) => setTyped(event.currentTarget.value)}
      />
    </div>
  );
}

function SubscriptionFilter({ value }: { value: string }): JSX.Element | null {
  const { data } = useQuery(() => readRows(subscriptions.list, Number.POSITIVE_INFINITY), { isLive: false });
  if (!data?.rows.length) return null;
  const options = data.rows
    .map((subscription) => ({ value: String(subscription.id), label: shortTitleOf(subscription) }))
    .sort((one, other) => one.label.localeCompare(other.label));
  return (
    <Select
      label="Subscription"
      value={value}
      options={[{ value: '', label: 'From anywhere' }, ...options]}
      onChange={(subscription) => replaceParameters({ subscription })}
    />
  );
}

function Items({ items }: { items: Item[] }): JSX.Element {
  const now = useNow();
  return (
    <ul aria-label="Items">
      {items.map((item) => (
        <li key={item.id}>
          <a class="item" href={hrefWith({ item: item.id })}>
            <Thumbnail item={item} />
            <div class="row-text">
              <span class="row-title">
                <Title text={titleOf(item)} />
              </span>
              <span class="muted clamp one-line">{isolated(item.uploader ?? item.site)}</span>
              <span class="muted">{dotted(formatBytes(item.bytes), ago(item.finishedAt, now))}</span>
            </div>
          </a>
        </li>
      ))}
    </ul>
  );
}

function NoItems({ isFiltered }: { isFiltered: boolean }): JSX.Element {
  if (isFiltered) {
    const showAll = <Button onClick={() => replaceParameters({ q: '', subscription: '' })}>Show everything</Button>;
    return (
      <Empty icon={SearchX} title="Nothing matches" action={showAll}>
        Try fewer words, or look in the whole library.
      </Empty>
    );
  }
  const addLink = (
    <a class="button primary" href={hrefOf('queue')}>
      Add a link
    </a>
  );
  return (
    <Empty icon={Library} title="The library is empty" action={addLink}>
      Whatever you download appears here, ready to play or to save to this device.
    </Empty>
  );
}
