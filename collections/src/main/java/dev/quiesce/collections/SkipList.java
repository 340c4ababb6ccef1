package dev.quiesce.collections;

import static dev.quiesce.collections.BlockPool.NULL;
import static dev.quiesce.collections.BlockPool.blockOf;
import static dev.quiesce.collections.BlockPool.isMarked;
import static dev.quiesce.collections.BlockPool.withMarks;

import dev.quiesce.Guard;
import org.jspecify.annotations.Nullable;

/**
 * The nodes and links of a {@link SkipListMap}. It uses only the public API, so that it can serve as an example.
 *
 * <p><b>State.</b> Each level is a sorted list in the manner of Harris and Michael. Level 0 holds every key, and each
 * level above holds about a quarter of the one below. A node is a value, a key and one link for each of its levels. A key
 * is present from when its node is linked at level 0 until that node's own link at level 0 is marked.
 *
 * <p><b>Invariant.</b> A node is linked from the bottom up, and marked from the top down. A mark freezes a link, and a node
 * is unlinked from a level only after its link there is marked. So if a node that was reached has an unmarked link, it is
 * still in that level, and so is the node after it.
 *
 * <p><b>Why it is safe.</b> Nobody steps over a marked link: a search unlinks a marked node first, and starts again if the
 * node it stands on is marked. So each node that it protects was linked after the protection began. It remains to retire a
 * node only when no level has it, although its inserter may still be linking levels while its remover unlinks them. A tall
 * node therefore counts its <i>ties</i>: one for each level, and one for its inserter. Unlinking a level undoes one. The
 * inserter undoes its own, and those of the levels that it never linked. Whoever undoes the last retires the node.
 *
 * <p><b>Values</b> change in place, and a thread may get to one just after its node has been marked. It saw the node
 * unmarked during its call, and a removal does not report the value. So all such calls take effect just before the removal.
 *
 * <p><b>Why it ends.</b> A thread tries again only because another has changed a link, and it finishes any removal in its
 * way. It keeps no array of predecessors, but searches again for each upper level: only one node in four has any, and the
 * path is in the cache by then. So it needs four slots at any height, and no Java object.
 *
 * <p>Every method needs an open guard. It is passed as null where it protects all that it can reach.
 */
final class SkipList {
    /** What a lookup returns when the list has changed under it. It is no node's handle, since it is marked. */
    static final long CHANGED = withMarks(NULL, 1);

    private static final int VALUE = 0;
    private static final int KEY = 1;
    private static final int LINKS = 2;

    /** A search takes turns in slots 0 and 1. The node after its result is in this one, and a scan also uses the next. */
    private static final int RESULT_SLOT = 2;

    private final BlockPool pool;
    private final int levels;

    /** Has no key, is in every level, and is never marked. */
    private final long head;

    SkipList(BlockPool pool, int levels) {
        this.pool = pool;
        this.levels = levels;
        this.head = pool.allocate(wordsFor(levels));
    }

    /** Returns the size of a node. One of a single level needs no count of ties. */
    static int wordsFor(int height) {
        return height == 1 ? LINKS + 1 : LINKS + height + 1;
    }

    private int heightOf(long node) {
        return Math.max(1, pool.words(node) - LINKS - 1);
    }

    long key(long node) {
        return pool.getPlain(node, KEY);
    }

    long value(long node) {
        return pool.get(node, VALUE);
    }

    void setValue(long node, long value) {
        pool.set(node, VALUE, value);
    }

    boolean replaceValue(long node, long expected, long value) {
        return pool.compareAndSet(node, VALUE, expected, value);
    }

    private long link(long node, int level) {
        return pool.get(node, LINKS + level);
    }

    /** Returns a node's link, with the node that it leads to protected. */
    private long follow(@Nullable Guard guard, int slot, long node, int level) {
        return guard == null ? link(node, level) : pool.protect(guard, slot, node, LINKS + level);
    }

    /** Returns the last node before {@code key} in a level, protected. It unlinks the marked nodes up to that key. */
    long predecessor(@Nullable Guard guard, long key, int level) {
        return search(guard, key, level, false);
    }

    /** Returns the node that holds {@code key}, protected, or NULL. */
    long find(@Nullable Guard guard, long key) {
        return search(guard, key, 0, true);
    }

    private long search(@Nullable Guard guard, long key, int bottom, boolean forNode) {
        long previous = head;
        int level = levels - 1;
        int slot = 0;
        long current = follow(guard, slot, previous, level);
        while (true) {
            if (isMarked(current)) { // The node we stand on is being removed, so its link may lead anywhere.
                previous = head;
                level = levels - 1;
                current = follow(guard, slot, previous, level);
                continue;
            }
            if (current != NULL) {
                long found = key(current);
                if (found <= key) {
                    long next = link(current, level);
                    if (isMarked(next)) {
                        unlink(previous, level, current, next);
                        current = follow(guard, slot, previous, level);
                        continue;
                    }
                    if (found < key) {
                        previous = current;
                        slot ^= 1;
                        current = guard == null ? next : follow(guard, slot, previous, level);
                        continue;
                    }
                    if (forNode) {
                        return current; // It is unmarked here, and so at level 0 too.
                    }
                }
            }
            if (level == bottom) {
                return forNode ? NULL : previous;
            }
            level--;
            current = follow(guard, slot, previous, level);
        }
    }

    /** Returns the first node from {@code key} on, protected; or NULL; or {@link #CHANGED} if it is not the next one. */
    long successor(@Nullable Guard guard, long previous, long key, int level) {
        long node = nextUnmarked(guard, RESULT_SLOT, previous, level);
        return node == NULL || node == CHANGED || key(node) >= key ? node : CHANGED;
    }

    /** Returns the next node that is not being removed, protected; or NULL; or {@link #CHANGED} if this one is. */
    private long nextUnmarked(@Nullable Guard guard, int slot, long previous, int level) {
        while (true) {
            long node = follow(guard, slot, previous, level);
            if (isMarked(node)) {
                return CHANGED;
            }
            long after = node == NULL ? NULL : link(node, level);
            if (!isMarked(after)) {
                return node;
            }
            unlink(previous, level, node, after);
        }
    }

    boolean holds(long node, long key) {
        return node != NULL && key(node) == key;
    }

    boolean isHead(long node) {
        return node == head;
    }

    /** Fills a new node and links it at level 0, unless the list has changed there. Then call {@link #linkAbove}. */
    boolean tryInsert(long previous, long node, long next, long key, long value) {
        int height = heightOf(node);
        pool.setPlain(node, KEY, key);
        pool.setPlain(node, VALUE, value);
        pool.setPlain(node, LINKS, next);
        if (height > 1) {
            pool.setPlain(node, LINKS + height, height + 1);
        }
        return pool.compareAndSet(previous, LINKS, next, node); // Pairs with follow: publishes the words above.
    }

    /** Links the upper levels of a node that this thread has inserted. Its own tie keeps the node from being retired. */
    void linkAbove(@Nullable Guard guard, long node, long key) {
        int height = heightOf(node);
        if (height == 1) {
            return;
        }
        int linked = 1;
        while (linked < height && tryLink(guard, node, key, linked)) {
            linked++;
        }
        // Pairs with mark: either we see the mark, or the remover's search comes after our last link.
        if (isMarked(link(node, linked - 1))) {
            predecessor(guard, key, 0);
        }
        untie(node, 1 + height - linked);
    }

    /** Returns false if the node has been marked at this level, and so must not join it. */
    private boolean tryLink(@Nullable Guard guard, long node, long key, int level) {
        while (true) {
            long previous = predecessor(guard, key, level);
            long next = successor(guard, previous, key, level);
            long own = link(node, level);
            if (isMarked(own)) {
                return false;
            }
            if (next != CHANGED
                    && pool.compareAndSet(node, LINKS + level, own, next)
                    && pool.compareAndSet(previous, LINKS + level, next, node)) {
                return true;
            }
        }
    }

    /** Marks a node in every level. Returns true if this call marked level 0, and so removed the key. */
    boolean mark(long node) {
        for (int level = heightOf(node) - 1; level > 0; level--) {
            mark(node, level);
        }
        return mark(node, 0);
    }

    private boolean mark(long node, int level) {
        for (long next = link(node, level); !isMarked(next); next = link(node, level)) {
            if (pool.compareAndSet(node, LINKS + level, next, withMarks(next, 1))) {
                return true;
            }
        }
        return false;
    }

    /** Takes a marked node out of every level that it is in, so that its memory does not wait for a later search. */
    void unlinkMarked(@Nullable Guard guard, long previous, long node, long key) {
        if (heightOf(node) > 1 || !unlink(previous, 0, node, link(node, 0))) {
            predecessor(guard, key, 0);
        }
    }

    private boolean unlink(long previous, int level, long node, long frozenLink) {
        boolean unlinked = pool.compareAndSet(previous, LINKS + level, node, blockOf(frozenLink));
        if (unlinked) {
            untie(node, 1);
        }
        return unlinked;
    }

    private void untie(long node, int ties) {
        int height = heightOf(node);
        if (height == 1 || pool.getAndAdd(node, LINKS + height, -ties) == ties) {
            pool.retire(node);
        }
    }

    /**
     * Copies keys from {@code from} to {@code to} into {@code batch}, each followed by its value. Returns how many, which is
     * less than {@code most} only if there are no more.
     */
    int copy(@Nullable Guard guard, long from, long to, long[] batch, int most) {
        int count = 0;
        long wanted = from;
        int slot = RESULT_SLOT;
        long node = CHANGED;
        while (count < most) {
            node = nextUnmarked(guard, slot, node == CHANGED ? predecessor(guard, wanted, 0) : node, 0);
            slot ^= 1;
            if (node == CHANGED) {
                continue;
            }
            if (node == NULL) {
                break;
            }
            long key = key(node);
            if (key >= wanted && key <= to) {
                batch[2 * count] = key;
                batch[2 * count + 1] = value(node);
                count++;
                wanted = key + 1;
            }
            if (key >= to) {
                break;
            }
        }
        return count;
    }
}
