package dev.quiesce.cache;

import dev.quiesce.support.background.Chore;
import java.util.Comparator;
import java.util.TreeSet;
import java.util.function.LongSupplier;

/** Things to do at given times, on the library's shared threads. Guarded by the lock, which a ringing alarm has too. */
final class Alarms {
    /** Over 70 years: it stands for "never", and two of them can be added. */
    static final long FOREVER = Long.MAX_VALUE / 4;

    private final TreeSet<Alarm> pending = new TreeSet<>(
            Comparator.<Alarm>comparingLong(alarm -> alarm.dueAt).thenComparingLong(alarm -> alarm.serial));
    private final TableLock lock;
    private final LongSupplier clock;
    private final long origin;
    private final Chore chore;
    private long lastSerial;

    abstract static class Alarm {
        private long dueAt;

        /** Zero unless it is set. */
        private long serial;

        final boolean isSet() {
            return serial != 0;
        }

        /** Is called once for each time that the alarm is set and not cancelled. It may set the alarm again. */
        abstract void ring(long now);
    }

    Alarms(TableLock lock, String owner, LongSupplier clock) {
        this.lock = lock;
        this.clock = clock;
        this.origin = clock.getAsLong();
        this.chore = new Chore(owner, this::step);
    }

    /** Returns the nanoseconds since this was created, so that times can be compared directly. Needs no lock. */
    long now() {
        return clock.getAsLong() - origin;
    }

    /** Returns what the clock itself showed at that time. */
    long onTheClock(long time) {
        return time + origin;
    }

    void set(Alarm alarm, long dueAt) {
        cancel(alarm);
        alarm.dueAt = dueAt;
        alarm.serial = ++lastSerial;
        pending.add(alarm);
        if (pending.first() == alarm) {
            chore.wakeAfter(dueAt - now());
        }
    }

    void cancel(Alarm alarm) {
        if (alarm.isSet()) {
            pending.remove(alarm);
            alarm.serial = 0;
        }
    }

    /** Rings the first alarm if its time has come, and returns whether it had. */
    boolean ringNext() {
        if (pending.isEmpty()) {
            return false;
        }
        Alarm first = pending.first();
        long serial = first.serial;
        long now = now();
        if (first.dueAt > now) {
            return false;
        }
        first.ring(now); // If the heap is full it stays set, and the step is repeated.
        if (first.serial == serial) {
            cancel(first);
        }
        return true;
    }

    /** Takes the lock for each alarm, so that one whose follow-up blocks leaves the rest to another thread. */
    private boolean step() {
        for (boolean rang = true; rang; ) {
            lock.lock();
            try {
                rang = ringNext();
                if (!rang && !pending.isEmpty()) {
                    chore.wakeAfter(pending.first().dueAt - now());
                }
            } finally {
                lock.unlock();
            }
        }
        return false;
    }

    /** Lets the shared timer forget this. */
    void close() {
        chore.cancel();
    }
}
