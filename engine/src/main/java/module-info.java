/** What Quiesce's strategies share. It is not API, and changes without notice. */
@SuppressWarnings("module") // The modules that may read it are built after it.
module dev.quiesce.engine {
    requires transitive dev.quiesce;
    requires static com.google.errorprone.annotations;
    requires static jdk.jfr;
    requires static org.jspecify;

    exports dev.quiesce.engine.diagnosis to
            dev.quiesce.rcu,
            dev.quiesce.hazptr,
            dev.quiesce.epoch,
            dev.quiesce.gc;
    exports dev.quiesce.engine.dispose to
            dev.quiesce.rcu,
            dev.quiesce.hazptr,
            dev.quiesce.epoch;
    exports dev.quiesce.engine.domain to
            dev.quiesce.rcu,
            dev.quiesce.hazptr,
            dev.quiesce.epoch;
    exports dev.quiesce.engine.fence to
            dev.quiesce.rcu,
            dev.quiesce.hazptr,
            dev.quiesce.epoch;
    exports dev.quiesce.engine.grace to
            dev.quiesce.rcu,
            dev.quiesce.epoch;
    exports dev.quiesce.engine.guard to
            dev.quiesce.rcu,
            dev.quiesce.hazptr,
            dev.quiesce.epoch;
    exports dev.quiesce.engine.hazard to
            dev.quiesce.hazptr;
    exports dev.quiesce.engine.reader to
            dev.quiesce.rcu,
            dev.quiesce.hazptr,
            dev.quiesce.epoch;
    exports dev.quiesce.engine.retire to
            dev.quiesce.rcu,
            dev.quiesce.hazptr,
            dev.quiesce.epoch;
}
