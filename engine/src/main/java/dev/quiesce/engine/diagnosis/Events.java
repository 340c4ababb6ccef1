package dev.quiesce.engine.diagnosis;

import java.time.Duration;
import jdk.jfr.Category;
import jdk.jfr.DataAmount;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.FlightRecorder;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;
import jdk.jfr.Timespan;

/** Flight Recorder events. Ask {@link #areOn} first: until it says yes no event class is loaded, nor need be present. */
public final class Events {
    private static final boolean AVAILABLE = isJfrVisible();

    private static volatile boolean loaded;

    private Events() {}

    public static boolean areOn() {
        return AVAILABLE && FlightRecorder.isInitialized() && (loaded || load());
    }

    /** A recording may begin when the heap is full. If that breaks an event class for good, passes must go on without. */
    private static boolean load() {
        try {
            Object[] unused = {new ReclaimPass(), new GracePeriod(), new Stall()};
            loaded = true;
            return true;
        } catch (VirtualMachineError | LinkageError failure) {
            return false;
        }
    }

    /** Tries it, because the module may be in the JDK and yet be hidden by our class loader or not read by our module. */
    private static boolean isJfrVisible() {
        try {
            boolean unused = FlightRecorder.isInitialized();
            return true;
        } catch (LinkageError | SecurityException hidden) {
            return false;
        }
    }

    public static ReclaimPass beginReclaimPass() {
        ReclaimPass event = new ReclaimPass();
        event.begin();
        return event;
    }

    public static GracePeriod beginGracePeriod(String domain, long epoch) {
        GracePeriod event = new GracePeriod();
        event.domain = domain;
        event.epoch = epoch;
        event.begin();
        return event;
    }

    static void stall(String domain, String reader, Duration age, long pending, long pendingBytes) {
        Stall event = new Stall();
        event.domain = domain;
        event.reader = reader;
        event.age = age.toNanos();
        event.pending = pending;
        event.pendingBytes = pendingBytes;
        event.commit();
    }

    @Name("dev.quiesce.ReclaimPass")
    @Label("Reclaim Pass")
    @Description("A scan of the readers, and the disposers that then ran on the same thread")
    @Category("Quiesce")
    @StackTrace(false)
    public static final class ReclaimPass extends Event {
        @Label("Domain")
        String domain = "";

        @Label("Found Safe")
        long reclaimed;

        @Label("Still Held")
        long held;

        private ReclaimPass() {}

        public void finish(String domain, long reclaimed, long held) {
            this.domain = domain;
            this.reclaimed = reclaimed;
            this.held = held;
            commit();
        }
    }

    @Name("dev.quiesce.GracePeriod")
    @Label("Grace Period")
    @Description("From the first scan for an epoch until a scan found that every older reader had left")
    @Category("Quiesce")
    @StackTrace(false)
    public static final class GracePeriod extends Event {
        @Label("Domain")
        String domain = "";

        @Label("Epoch")
        long epoch;

        private GracePeriod() {}

        public long epoch() {
            return epoch;
        }

        public void finish() {
            commit();
        }
    }

    @Name("dev.quiesce.Stall")
    @Label("Stalled Reader")
    @Description("A reader has held up reclamation beyond the stall time")
    @Category("Quiesce")
    @StackTrace(false)
    static final class Stall extends Event {
        @Label("Domain")
        String domain = "";

        @Label("Reader")
        String reader = "";

        @Label("Age")
        @Timespan
        long age;

        @Label("Pending Objects")
        long pending;

        @Label("Pending Bytes")
        @DataAmount
        long pendingBytes;
    }
}
