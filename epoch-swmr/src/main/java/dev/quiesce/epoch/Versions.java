package dev.quiesce.epoch;

import dev.quiesce.Disposer;
import dev.quiesce.Retained;
import dev.quiesce.engine.diagnosis.FailureHandler;
import dev.quiesce.support.base.Handles;
import dev.quiesce.support.base.Headroom;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayDeque;
import java.util.IdentityHashMap;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A swapper's values that have not been disposed, each with a count of holds. A value has one from when it is published
 * until its last reader has left, and one for each {@link Retained}. Whoever lets go last disposes.
 *
 * <p>A value that is published again, as in a rollback, must get another hold and not a second count. So the writer
 * looks for each new value here: among the last few in turn, and by identity hash only if a stall has left more.
 */
final class Versions<T> {
    private static final VarHandle HOLDS = Handles.field(MethodHandles.lookup(), Version.class, "holds", long.class);

    /** Searching this many costs about as much as an object's first identity hash. */
    private static final int RECENT = 32;

    private final Disposer<? super T> disposer;
    private final FailureHandler failures;

    /** For the writer only. It never grows, and so cannot fail to. */
    private final ArrayDeque<Version<T>> recent = new ArrayDeque<>(RECENT);

    /** Guarded by itself: unlike a Lock, a monitor needs no memory. */
    private final IdentityHashMap<T, Version<T>> older = new IdentityHashMap<>();

    /** Stored under the lock. Pairs with the holds: either {@link #age} sees a version dead, or its releaser sees this. */
    private volatile boolean anyOlder;

    Versions(Disposer<? super T> disposer, FailureHandler failures) {
        this.disposer = disposer;
        this.failures = failures;
    }

    /** Takes a hold on a value that is being published. For the writer only. */
    Version<T> publish(T value) {
        while (!recent.isEmpty() && recent.getFirst().holds == 0) {
            recent.removeFirst();
        }
        for (Version<T> version : recent) {
            if (version.value == value && tryHold(version)) {
                return version;
            }
        }
        Version<T> found = anyOlder ? findOlder(value) : null;
        if (found != null && tryHold(found)) {
            return found;
        }
        if (recent.size() == RECENT) {
            age(recent.getFirst());
            recent.removeFirst();
        }
        Version<T> created = new Version<>(value);
        recent.addLast(created);
        return created;
    }

    private static boolean tryHold(Version<?> version) {
        for (long holds = version.holds; holds != 0; holds = version.holds) {
            if (HOLDS.compareAndSet(version, holds, holds + 1)) {
                return true;
            }
        }
        return false;
    }

    /** Lets go of one hold, and disposes of the value if that was the last. */
    void release(Version<T> version) throws Exception {
        T value = version.value();
        // Pairs with every other release: all that the holders did happens-before the disposer.
        if ((long) HOLDS.getAndAdd(version, -1L) == 1) {
            version.value = null;
            if (anyOlder) {
                forget(value, version);
            }
            disposer.dispose(value);
        }
    }

    private @Nullable Version<T> findOlder(T value) {
        synchronized (older) {
            return older.get(value);
        }
    }

    private void age(Version<T> version) {
        synchronized (older) {
            anyOlder = true;
            T value = version.value;
            if (value != null && version.holds != 0) {
                older.put(value, version);
            }
            anyOlder = !older.isEmpty();
        }
    }

    private void forget(T value, Version<T> version) {
        synchronized (older) {
            older.remove(value, version);
            anyOlder = !older.isEmpty();
        }
    }

    /** One value and its holds. */
    static final class Version<T> {
        /** Null once disposed, so that the writer's list keeps nothing alive. */
        private @Nullable T value;

        volatile long holds;

        private Version(T value) {
            this.value = value;
            HOLDS.set(this, 1L); // Plain, because the writer publishes this with a fence when it retires it.
        }

        /** Returns the value, to a caller that has a hold. */
        T value() {
            return Objects.requireNonNull(value);
        }
    }

    /** It is made before a write and filled after it, so that running out of memory cannot strand a hold. */
    final class Holder implements Retained<T> {
        private final Disposer<Version<T>> release = Versions.this::release;

        /** Null once closed. */
        private final AtomicReference<@Nullable Version<T>> held = new AtomicReference<>();

        /** Takes a hold on a version on which the caller has one. */
        void hold(Version<T> version) {
            tryHold(version);
            held.set(version);
        }

        @Override
        public T get() {
            Version<T> version = held.get();
            T value = version == null ? null : version.value;
            if (value == null) {
                throw new IllegalStateException("This Retained is closed, and its value may have been disposed");
            }
            return value;
        }

        @Override
        public void close() {
            Headroom.require();
            Version<T> version = held.getAndSet(null);
            if (version != null) {
                failures.dispose(version, release);
            }
        }
    }
}
