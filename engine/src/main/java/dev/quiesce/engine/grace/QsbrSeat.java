package dev.quiesce.engine.grace;

import dev.quiesce.engine.fence.EpochClock;
import dev.quiesce.engine.reader.ReaderSeat;
import dev.quiesce.support.base.Handles;
import dev.quiesce.support.base.Misuse;
import dev.quiesce.support.base.Threads;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A QSBR reader. To a scan, being online is one long read section, and a quiescent state moves it to the current
 * epoch. Only going online needs a fence. Sections are counted to catch misuse, and no other thread reads the count.
 */
public final class QsbrSeat extends ReaderSeat {
    private static final VarHandle READING = Handles.field(MethodHandles.lookup(), "reading", boolean.class);

    /** Stands in the count of sections, so that opening the first needs one test. */
    private static final long OFFLINE = -1;

    /** Whether scans must wait for this seat: it is online, and has not been quiescent since closing began. */
    private volatile boolean reading;

    private boolean registered;

    // A waiter polls the epoch, laid out before these, and "reading", laid out after them. Without the gaps it would
    // take the counts' cache line from every read.
    @SuppressWarnings("unused")
    private long gap0, gap1, gap2, gap3, gap4, gap5, gap6, gap7;

    private long sections = OFFLINE;
    private long readLocks;

    @SuppressWarnings("unused")
    private long gap8, gap9, gap10, gap11, gap12, gap13, gap14, gap15;

    public QsbrSeat(EpochClock clock) {
        super(clock);
    }

    // The outermost section stores constants. An increment would make each read wait for the last one's store.
    public void openSection(EpochClock clock) {
        requireOpen(clock); // No race with close, which waits for this thread as long as it is reading.
        if (sections == 0) {
            sections = 1;
        } else if (isOnline()) {
            sections++;
        } else {
            throw notOnline("Reading");
        }
    }

    public void closeSection() {
        if (sections == 1) {
            sections = 0;
        } else {
            sections--;
        }
    }

    public void countReadLock() {
        readLocks++;
    }

    public void readUnlock() {
        if (readLocks == 0) {
            throw Misuse.unmatchedReadUnlock();
        }
        closeSection();
        readLocks--;
    }

    public void quiescentState() {
        requireOnlineOutsideSection("quiescentState");
        if (isBehind(clock())) {
            catchUpWithoutFence();
            if (clock().isClosing()) {
                stopReading(); // It can open no more sections, so close need not wait for it to go offline.
            }
        }
    }

    public void register() {
        registered = true;
        goOnline();
    }

    public void goOnline() {
        sections = 0;
        startReading();
        catchUpWithoutFence();
        if (clock().isClosing()) {
            stopReading();
        }
    }

    public void goOffline() {
        sections = OFFLINE;
        stopReading();
    }

    private void startReading() {
        reading = true; // Pairs with isReading() in a scan: either it sees us online, or we see its unlink.
    }

    private void stopReading() {
        READING.setRelease(this, false); // Pairs with isReading(): our reads happen-before the disposers.
    }

    public boolean isRegistered() {
        return registered;
    }

    public boolean isOnline() {
        return sections != OFFLINE;
    }

    public void requireOnlineOutsideSection(String operation) {
        if (!isOnline()) {
            throw notOnline(operation);
        }
        requireOutsideSection(operation);
    }

    public void requireOutsideSection(String operation) {
        if (sections > 0) {
            throw new IllegalStateException(operation
                    + " was called inside a read section, and would end its protection; close the guard first");
        }
    }

    private IllegalStateException notOnline(String operation) {
        return registered
                ? new IllegalStateException(operation + " needs an online thread, and "
                        + Threads.describe(Thread.currentThread()) + " is offline; call threadOnline() first")
                : notRegistered(operation);
    }

    public static IllegalStateException notRegistered(String operation) {
        return new IllegalStateException(operation + " needs a registered thread under QSBR, and "
                + Threads.describe(Thread.currentThread()) + " is not registered; call registerThread() first");
    }

    /** Takes the seat offline and unregisters it, and ends its loan if it is one. */
    public void leave() {
        reset();
        if (!isIdle()) {
            exit();
        }
    }

    @Override
    public boolean isReading() {
        return reading;
    }

    @Override
    public boolean suspend() {
        boolean online = isOnline();
        if (online) {
            goOffline();
        }
        return online;
    }

    @Override
    public void resume() {
        if (registered && !isOnline()) { // A disposer that ran during the wait may have changed this thread's state.
            goOnline();
        }
    }

    @Override
    protected boolean isInsideGuard() {
        return sections > 0;
    }

    @Override
    protected boolean announcesWithoutFence() {
        return false;
    }

    @Override
    protected void reset() {
        registered = false;
        readLocks = 0;
        goOffline();
    }
}
