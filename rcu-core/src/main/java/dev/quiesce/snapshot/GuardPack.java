package dev.quiesce.snapshot;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.MustBeClosed;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Several guards that close as one. Packs of two to four keep the type of each member.
 *
 * <p>A pack is not atomic across storages: it loads them in order, and an update may fall between two loads. It belongs
 * to the thread of its guards, and no method blocks. If a load throws, those before it are closed. A pack made from
 * guards takes them over, unless one is null: then it throws {@link NullPointerException}, and the caller keeps them.
 */
public sealed class GuardPack implements AutoCloseable {
    private final List<SnapshotGuard<?>> guards;

    private GuardPack(List<SnapshotGuard<?>> guards) {
        this.guards = guards;
    }

    /** Loads two storages. */
    @MustBeClosed
    public static <A extends @Nullable Object, B extends @Nullable Object> Of2<A, B> of(
            Storage<A> first, Storage<B> second) {
        return new Of2<>(loadAll(first, second));
    }

    /** Loads three storages. */
    @MustBeClosed
    public static <A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object> Of3<A, B, C> of(
            Storage<A> first, Storage<B> second, Storage<C> third) {
        return new Of3<>(loadAll(first, second, third));
    }

    /** Loads four storages. */
    @MustBeClosed
    public static <
                    A extends @Nullable Object,
                    B extends @Nullable Object,
                    C extends @Nullable Object,
                    D extends @Nullable Object>
            Of4<A, B, C, D> of(Storage<A> first, Storage<B> second, Storage<C> third, Storage<D> fourth) {
        return new Of4<>(loadAll(first, second, third, fourth));
    }

    /** Loads any number of storages. */
    @MustBeClosed
    public static GuardPack of(Storage<?>... storages) {
        return new GuardPack(loadAll(storages));
    }

    /** Takes over two guards. */
    @MustBeClosed
    public static <A extends @Nullable Object, B extends @Nullable Object> Of2<A, B> of(
            SnapshotGuard<A> first, SnapshotGuard<B> second) {
        return new Of2<>(List.of(first, second));
    }

    /** Takes over three guards. */
    @MustBeClosed
    public static <A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object> Of3<A, B, C> of(
            SnapshotGuard<A> first, SnapshotGuard<B> second, SnapshotGuard<C> third) {
        return new Of3<>(List.of(first, second, third));
    }

    /** Takes over four guards. */
    @MustBeClosed
    public static <
                    A extends @Nullable Object,
                    B extends @Nullable Object,
                    C extends @Nullable Object,
                    D extends @Nullable Object>
            Of4<A, B, C, D> of(
                    SnapshotGuard<A> first, SnapshotGuard<B> second, SnapshotGuard<C> third, SnapshotGuard<D> fourth) {
        return new Of4<>(List.of(first, second, third, fourth));
    }

    /** Takes over any number of guards. */
    @MustBeClosed
    public static GuardPack of(SnapshotGuard<?>... guards) {
        return new GuardPack(List.of(guards));
    }

    /** Returns the number of guards. */
    public final int size() {
        return guards.size();
    }

    /**
     * Returns the guard at {@code index}, counted from 0.
     *
     * @throws IndexOutOfBoundsException if there is none
     */
    public final SnapshotGuard<?> get(int index) {
        return guards.get(index);
    }

    /**
     * Closes every guard, last first, even if one throws. A second call does nothing.
     *
     * @throws IllegalStateException if a guard belongs to another thread; that one stays open
     */
    @Override
    public final void close() {
        RuntimeException failure = null;
        for (int index = guards.size() - 1; index >= 0; index--) {
            try {
                guards.get(index).close();
            } catch (RuntimeException e) {
                if (failure == null) {
                    failure = e;
                } else {
                    failure.addSuppressed(e);
                }
            }
        }
        if (failure != null) {
            throw failure;
        }
    }

    @SuppressWarnings("MustBeClosedChecker") // The pack closes them.
    private static List<SnapshotGuard<?>> loadAll(Storage<?>... storages) {
        SnapshotGuard<?>[] guards = new SnapshotGuard<?>[storages.length];
        int loaded = 0;
        try {
            for (; loaded < storages.length; loaded++) {
                guards[loaded] = requireNonNull(storages[loaded], "storage").load();
            }
            return Arrays.asList(guards);
        } catch (RuntimeException | Error e) {
            while (loaded > 0) { // An iterator or a lambda would need memory.
                guards[--loaded].close();
            }
            throw e;
        }
    }

    @SuppressWarnings("unchecked") // Each factory puts its guards in the order of its type parameters.
    final <T extends @Nullable Object> SnapshotGuard<T> typed(int index) {
        return (SnapshotGuard<T>) guards.get(index);
    }

    /** A pack with two typed members. */
    public static sealed class Of2<A extends @Nullable Object, B extends @Nullable Object> extends GuardPack {
        private Of2(List<SnapshotGuard<?>> guards) {
            super(guards);
        }

        /** Returns the first guard. */
        public final SnapshotGuard<A> first() {
            return typed(0);
        }

        /** Returns the second guard. */
        public final SnapshotGuard<B> second() {
            return typed(1);
        }
    }

    /** A pack with three typed members. */
    public static sealed class Of3<A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object>
            extends Of2<A, B> {
        private Of3(List<SnapshotGuard<?>> guards) {
            super(guards);
        }

        /** Returns the third guard. */
        public final SnapshotGuard<C> third() {
            return typed(2);
        }
    }

    /** A pack with four typed members. */
    public static final class Of4<
                    A extends @Nullable Object,
                    B extends @Nullable Object,
                    C extends @Nullable Object,
                    D extends @Nullable Object>
            extends Of3<A, B, C> {
        private Of4(List<SnapshotGuard<?>> guards) {
            super(guards);
        }

        /** Returns the fourth guard. */
        public SnapshotGuard<D> fourth() {
            return typed(3);
        }
    }
}
