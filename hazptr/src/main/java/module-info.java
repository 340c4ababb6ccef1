/** Hazard pointers. */
module dev.quiesce.hazptr {
    requires transitive dev.quiesce;
    requires dev.quiesce.engine;
    requires static com.google.errorprone.annotations;
    requires static org.jspecify;

    exports dev.quiesce.hazptr;

    provides dev.quiesce.spi.ReclamationProvider with
            dev.quiesce.hazptr.provider.HazptrProvider;
}
