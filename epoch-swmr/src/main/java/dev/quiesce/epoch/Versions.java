package dev.quiesce.epoch;

import dev.quiesce.Disposer;
import dev.quiesce.Retained;
import dev.quiesce.engine.diagnosis.FailureHandler;
import dev.quiesce.engine.dispose.Entries;
import dev.quiesce.support.Retired;
import dev.quiesce.support.base.Headroom;
import dev.quiesce.support.cell.Holds;
import dev.quiesce.support.cell.Owned;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A swapper's values that have not been disposed, each with a count of holds. A value has one from when it is published
 * until its last reader has left, and one for each {@link Retained}. Whoever lets go last disposes.
 *
 * <p>A value that is published again, as in a rollback, must get another hold and not a second count. So the writer
 * looks for each new value among the replaced ones that are still open: the last few in turn, and by identity hash only if
 * a stall has left more. Usually there are none.
 */
final class Versions<T> {
    /** Searching this many costs about as much as an object's first identity hash. */
    private static final int RECENT = 32;

    private final Disposer<? super T> disposer;
    private final FailureHandler failures;

    private final Disposer<Version<T>> release = this::release;
    private final Disposer<Version<T>> dispose = this::dispose;

    /** For the writer only. It never grows, and so cannot fail to. */
    private final ArrayDeque<Version<T>> recent = new ArrayDeque<>(RECENT);

    private final Owned<Aged<T>> older = new Owned<>(1);

    /** Stored under this monitor. Pairs with the holds: either {@link #age} sees a version ended, or its disposer sees this. */
    private volatile int olderCount;

    Versions(Disposer<? super T> disposer, FailureHandler failures) {
        this.disposer = disposer;
        this.failures = failures;
    }

    /** Takes a hold on a value that is being published, and makes room for {@link #noteReplaced}. For the writer only. */
    Version<T> publish(T value) {
        Version<T> found = recent.isEmpty() && olderCount == 0 ? null : holdReplaced(value);
        return found != null ? found : new Version<>(value);
    }

    private @Nullable Version<T> holdReplaced(T value) {
        while (!recent.isEmpty() && recent.getFirst().hasEnded()) {
            recent.removeFirst();
        }
        if (recent.size() == RECENT) {
            age(recent.getFirst());
            recent.removeFirst();
        }
        for (Version<T> version : recent) {
            if (version.value == value && version.tryRetain()) {
                return version;
            }
        }
        Aged<T> aged = olderCount == 0 ? null : older.get(value);
        return aged != null && aged.version.tryRetain() ? aged.version : null;
    }

    /** Returns an entry that lets go of the hold that {@link #publish} took: the version itself, unless that is in use. */
    Retired entryFor(Version<T> version) {
        if (version.replaced) {
            return Entries.of(version, release);
        }
        version.disposer = release;
        return version;
    }

    /** As {@link #entryFor}, for any thread. */
    Retired newEntryFor(Version<T> version) {
        return Entries.of(version, release);
    }

    /** Remembers a version that may outlast the write that replaced it. For the writer only. Never throws. */
    void noteReplaced(Version<T> version) {
        if (!version.replaced) {
            version.replaced = true;
            recent.addLast(version);
        }
    }

    /** As {@link #noteReplaced}, for a version that no reader can reach, and whose entry this writer is about to run. */
    void noteUnread(Version<T> version, Retired entry) {
        if (version.tryEndAlone()) { // Only the writer takes holds.
            entry.disposer = dispose;
        } else {
            noteReplaced(version);
        }
    }

    /** Lets go of one hold, and disposes of the value if that was the last. */
    private void release(Version<T> version) throws Exception {
        if (version.release()) {
            dispose(version);
        }
    }

    private void dispose(Version<T> version) throws Exception {
        T value = version.value();
        version.value = null;
        if (olderCount != 0) {
            forget(value, version);
        }
        disposer.dispose(value);
    }

    private synchronized void age(Version<T> version) {
        int before = olderCount;
        olderCount = before + 1;
        try {
            T value = version.value;
            if (value != null && !version.hasEnded()) {
                older.add(value, new Aged<>(version)).version = version;
                version.aged = true;
            }
        } finally {
            olderCount = version.aged ? before + 1 : before;
        }
    }

    private synchronized void forget(T value, Version<T> version) {
        if (version.aged) {
            older.release(value);
            olderCount--;
        }
    }

    /** The newest version of a value that has left the recent ones. For the writer only. */
    private static final class Aged<T> extends Owned.Claim {
        Version<T> version;

        Aged(Version<T> version) {
            this.version = version;
        }
    }

    /** One value and its holds. */
    static final class Version<T> extends Holds {
        /** Null once disposed, so that the writer's list keeps nothing alive. */
        private @Nullable T value;

        /** Whether it has been replaced before, and so has served as an entry. For the writer only. */
        private boolean replaced;

        /** Whether it is among the older ones. Guarded by the monitor. */
        private boolean aged;

        private Version(T value) {
            super(1);
            this.value = value;
        }

        /** Returns the value, to a caller that has a hold. */
        T value() {
            return Objects.requireNonNull(value);
        }

        private boolean tryRetain() {
            return tryHoldUnlessEnded();
        }

        private boolean release() {
            return drop() == ENDED;
        }

        private boolean tryEndAlone() {
            return tryDropOnlyHold();
        }
    }

    /** It is made before a write and filled after it, so that running out of memory cannot strand a hold. */
    final class Holder implements Retained<T> {
        /** Null once closed. */
        private final AtomicReference<@Nullable Version<T>> held = new AtomicReference<>();

        /** Takes a hold on a version on which the caller has one. */
        void hold(Version<T> version) {
            version.tryRetain();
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
