package org.tanukisoftware.wrapper.jmx;

/** The management bean. Its stop and restart return, so that the client gets its answer. */
public class WrapperManager implements WrapperManagerMBean {
    public WrapperManager() {}

    @Override
    public String getVersion() {
        return org.tanukisoftware.wrapper.WrapperManager.getVersion();
    }

    @Override
    public String getBuildTime() {
        return org.tanukisoftware.wrapper.WrapperManager.getBuildTime();
    }

    @Override
    public int getJVMId() {
        return org.tanukisoftware.wrapper.WrapperManager.getJVMId();
    }

    @Override
    public boolean isProfessionalEdition() {
        return org.tanukisoftware.wrapper.WrapperManager.isProfessionalEdition();
    }

    @Override
    public boolean isStandardEdition() {
        return org.tanukisoftware.wrapper.WrapperManager.isStandardEdition();
    }

    @Override
    public void setConsoleTitle(String title) {
        org.tanukisoftware.wrapper.WrapperManager.setConsoleTitle(title);
    }

    @Override
    public int getWrapperPID() {
        return org.tanukisoftware.wrapper.WrapperManager.getWrapperPID();
    }

    @Override
    public int getJavaPID() {
        return org.tanukisoftware.wrapper.WrapperManager.getJavaPID();
    }

    @Override
    public void requestThreadDump() {
        org.tanukisoftware.wrapper.WrapperManager.requestThreadDump();
    }

    @Override
    public boolean isControlledByNativeWrapper() {
        return org.tanukisoftware.wrapper.WrapperManager.isControlledByNativeWrapper();
    }

    @Override
    public boolean isLaunchedAsService() {
        return org.tanukisoftware.wrapper.WrapperManager.isLaunchedAsService();
    }

    @Override
    public boolean isDebugEnabled() {
        return org.tanukisoftware.wrapper.WrapperManager.isDebugEnabled();
    }

    @Override
    public void restart() {
        org.tanukisoftware.wrapper.WrapperManager.restartAndReturn();
    }

    @Override
    public void stop(int exitCode) {
        org.tanukisoftware.wrapper.WrapperManager.stopAndReturn(exitCode);
    }

    @Override
    public boolean getHasShutdownHookBeenTriggered() {
        return org.tanukisoftware.wrapper.WrapperManager.hasShutdownHookBeenTriggered();
    }
}
