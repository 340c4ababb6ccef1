package dev.quiesce.stress.torture;

import dev.quiesce.stress.StoreBuffer;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;

/** What one reader thread does between and during its reads, according to its {@link Habit}. */
public final class Visit {
    private static final int DEEPEST = 4;

    /** A few microseconds: enough for a writer to replace an item, scan and dispose of it. */
    private static final int MOST_SPINS = 128;

    private static final int LONGEST_SLEEP_NANOS = 200_000;

    private final Habit habit;
    private final Subject.Reader reader;
    private final SplittableRandom random;
    private int depth;
    private long uses;

    Visit(Habit habit, Subject.Reader reader, SplittableRandom random) {
        this.habit = habit;
        this.reader = reader;
        this.random = random;
    }

    /** Returns this thread's source of random choices. */
    public SplittableRandom random() {
        return random;
    }

    /** Holds on to a protected item for a while, and throws {@link Violation} unless it stays live throughout. */
    public void use(Item item) {
        long life = item.requireLive();
        linger();
        item.requireStill(life);
    }

    /** Takes a while, as this reader's habit is, for a caller that holds something and checks it afterwards. */
    @SuppressWarnings("ThreadPriorityCheck") // Being descheduled is the point.
    public void linger() {
        uses++;
        if (habit == Habit.NESTED && depth < DEEPEST && oneIn(2)) {
            depth++;
            reader.read(this);
            depth--;
        } else if (habit == Habit.PREEMPTED && oneIn(256)) {
            sleep();
        } else if ((habit == Habit.PREEMPTED || habit == Habit.VIRTUAL) && oneIn(64)) {
            Thread.yield();
        }
        if (oneIn(2)) {
            spin();
        }
    }

    void readOnce() {
        if (habit == Habit.BURSTY && oneIn(256)) {
            reader.rest(this::sleep);
        } else if (oneIn(8)) {
            reader.rest(this::spin);
        }
        if (oneIn(2)) {
            StoreBuffer.clog(random);
        }
        reader.read(this);
    }

    long uses() {
        return uses;
    }

    private boolean oneIn(int odds) {
        return random.nextInt(odds) == 0;
    }

    private void spin() {
        for (int left = random.nextInt(MOST_SPINS) >> random.nextInt(4); left > 0; left--) {
            Thread.onSpinWait();
        }
    }

    private void sleep() {
        LockSupport.parkNanos(random.nextInt(LONGEST_SLEEP_NANOS));
    }
}
