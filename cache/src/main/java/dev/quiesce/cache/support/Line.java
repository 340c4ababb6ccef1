package dev.quiesce.cache.support;

import org.jspecify.annotations.Nullable;

/**
 * A queue that any member can leave at constant cost. It is linked through its members, so it needs no memory, and each
 * can stand in one line at a time. It is not thread-safe.
 */
public final class Line<T extends Line.Member<T>> {
    private @Nullable T first;
    private @Nullable T last;
    private int size;

    /** Has the links. */
    public abstract static class Member<T extends Member<T>> {
        @Nullable
        T ahead;

        @Nullable
        T behind;

        public final @Nullable T ahead() {
            return ahead;
        }

        public final @Nullable T behind() {
            return behind;
        }
    }

    public void add(T member) {
        member.ahead = last;
        if (last == null) {
            first = member;
        } else {
            last.behind = member;
        }
        last = member;
        size++;
    }

    public void remove(T member) {
        if (member.ahead == null) {
            first = member.behind;
        } else {
            member.ahead.behind = member.behind;
        }
        if (member.behind == null) {
            last = member.ahead;
        } else {
            member.behind.ahead = member.ahead;
        }
        member.ahead = null;
        member.behind = null;
        size--;
    }

    public @Nullable T first() {
        return first;
    }

    public @Nullable T last() {
        return last;
    }

    public int size() {
        return size;
    }
}
