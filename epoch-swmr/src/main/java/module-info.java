/** Epochs, and a single-writer swap container built on them. */
module dev.quiesce.epoch {
    requires transitive dev.quiesce;
    requires dev.quiesce.engine;
    requires static com.google.errorprone.annotations;
    requires static org.jspecify;

    exports dev.quiesce.epoch;

    provides dev.quiesce.spi.ReclamationProvider with
            dev.quiesce.epoch.provider.EpochProvider;
}
