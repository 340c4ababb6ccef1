package dev.quiesce.gc.support.world;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/**
 * A heap's contexts, the <em>recent</em> ones first: those that have run since the nursery was last emptied. The others
 * are stopped, have nothing in their logs or buffers, and have no root that refers to a young object. So an ordinary pause
 * passes them by, however many there are. Every method needs the heap's lock.
 */
public final class Contexts {
    private final List<Mutator> list = new ArrayList<>();
    private int recent;

    Contexts() {}

    public int count() {
        return list.size();
    }

    public int recentCount() {
        return recent;
    }

    public Mutator get(int index) {
        return list.get(index);
    }

    void add(Mutator context) {
        context.index = list.size();
        list.add(context);
    }

    void markRecent(Mutator context) {
        if (context.index >= recent) {
            swap(context.index, recent++);
        }
    }

    /** Follows a compaction, which may leave any root's object in the nursery. */
    public void markAllRecent() {
        recent = list.size();
    }

    /** Follows the emptying of the nursery, and the retiring of the buffers. */
    public void nurseryEmptied() {
        for (int index = recent - 1; index >= 0; index--) {
            if (!list.get(index).running) {
                swap(index, --recent);
            }
        }
    }

    /** Forgets a context, if it is here. Others move only to lower indexes. */
    void remove(Mutator context) {
        if (context.index < list.size() && list.get(context.index) == context) {
            if (context.index < recent) {
                swap(context.index, --recent);
            }
            swap(context.index, list.size() - 1);
            list.remove(list.size() - 1);
        }
    }

    void clear() {
        list.clear();
        recent = 0;
    }

    private void swap(int first, int second) {
        Collections.swap(list, first, second);
        list.get(first).index = first;
        list.get(second).index = second;
    }
}
