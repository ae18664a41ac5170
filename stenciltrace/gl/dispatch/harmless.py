"""The calls that cannot change a pixel, each kind with the reason.

A name that ends in `*` is a prefix. A call that has a handler is replayed, whatever it matches here.
"""

HARMLESS = {
    "Only reads state or pixels, and the trace has recorded what the program did with the answer": """
        glGet* glIs* glAre* glCheckFramebufferStatus* glCheckNamedFramebufferStatus* glValidateProgram* glExtGet*
        glExtIsProgramBinaryQCOM glMulticastGetQueryObject* glQueryMatrixxOES glQueryResource* glPointAlongPathNV
        gluErrorString gluGetString gluCheckExtension gluProject gluUnProject*
    """,
    "Only waits or flushes; a replay is always complete": """
        glFlush* glFinish* glFenceSync* glClientWait* glWaitSync* glDeleteSync* glGenFences* glSetFence* glTestFence*
        glDeleteFences* glTestObjectAPPLE glMemoryBarrier* glTextureBarrier* glBlendBarrier*
        glFramebufferFetchBarrier* glShadingRateImageBarrierNV glMulticastBarrierNV glMulticastWaitSyncNV
        glLGPUInterlockNVX glImportSyncEXT glCreateSyncFromCLeventARB glCreateProgressFenceNVX glGenSemaphoresEXT
        glCreateSemaphoresNV glDeleteSemaphoresEXT glImportSemaphore* glSemaphoreParameter* glWaitSemaphore*
        glSignalSemaphore* glWaitVkSemaphoreNV glSignalVk* glAcquireKeyedMutexWin32EXT glReleaseKeyedMutexWin32EXT
        glAsyncMarkerSGIX glGenAsyncMarkersSGIX glDeleteAsyncMarkersSGIX glPollAsyncSGIX
    """,
    "Is a hint, which GL may ignore": """
        glHint* glPrioritizeTextures* glLockArraysEXT glUnlockArraysEXT glInvalidate* glReleaseShaderCompiler
        glMaxShaderCompilerThreads* glBufferParameteriAPPLE glTextureRangeAPPLE glAddSwapHintRectWIN
        glVertexArrayRange* glVertexArrayParameteriAPPLE glPixelDataRangeNV glObjectPurgeableAPPLE
        glObjectUnpurgeableAPPLE glPrimitiveBoundingBox* glStartTilingQCOM glEndTilingQCOM glRequestResidentProgramsNV
        glListParameter* glResizeBuffersMESA glEvaluateDepthValuesARB glResolveDepthValuesNV
        glAlphaToCoverageDitherControlNV
    """,
    "Is for debuggers": """
        glDebugMessage* glObjectPtrLabel* glInsertEventMarkerEXT glStringMarkerGREMEDY eglDebugMessageControlKHR
        eglLabelObjectKHR
    """,
    "Counts or times drawing without changing it": """
        glGenQueries* glCreateQueries glQueryCounter* glQueryObjectParameteruiAMD glGenQueryResourceTagNV
        glDeleteQueryResourceTagNV glGenOcclusionQueriesNV glDeleteOcclusionQueriesNV glBeginOcclusionQueryNV
        glEndOcclusionQueryNV glGenPerfMonitorsAMD glCreatePerfQueryINTEL glDeletePerf* glBeginPerf* glEndPerf*
        glSelectPerfMonitorCountersAMD glInstrumentsBufferSGIX glStartInstrumentsSGIX glStopInstrumentsSGIX
        glReadInstrumentsSGIX glPollInstrumentsSGIX
    """,
    "Serves selection and feedback, which draw nothing": """
        glSelectBuffer glFeedbackBuffer* glInitNames glLoadName glPushName glPopName glPassThrough*
    """,
    "Acts only on a colour-index buffer": """
        glClearIndex glIndex*
    """,
    "Only makes or deletes an object whose use is reported": """
        glGenTransformFeedbacks* glDeleteTransformFeedbacks* glGenPathsNV glDeletePathsNV glGenFragmentShadersATI
        glDeleteFragmentShaderATI glGenVertexShadersEXT glDeleteVertexShaderEXT glGenSymbolsEXT glCreateStatesNV
        glDeleteStatesNV glCreateCommandListsNV glDeleteCommandListsNV glCreateMemoryObjectsEXT
        glDeleteMemoryObjectsEXT glMemoryObjectParameterivEXT glImportMemory* glGenNamesAMD glNamedStringARB
        glDeleteNamedStringARB glFreeObjectBufferATI glVDPAUInitNV glVDPAUFiniNV glVDPAUIsSurfaceNV
        glVDPAUGetSurfaceivNV glVDPAUUnregisterSurfaceNV eglCreateImage* eglDestroyImage* eglCreateDRMImageMESA
        eglCreateNativeClientBufferANDROID eglCreateStreamKHR eglCreateStreamAttribKHR eglDestroyStreamKHR
        eglStreamAttribKHR eglSetStreamAttribKHR wglCreateBufferRegionARB wglSaveBufferRegionARB
        wglDeleteBufferRegionARB wglDXOpenDeviceNV wglDXCloseDeviceNV wglDXSetResourceShareHandleNV
        wglDXUnregisterObjectNV
    """,
    "Sets up a stage whose use is reported": """
        glHistogram* glResetHistogram* glMinmax* glResetMinmax* glColorTableParameter* glConvolution*
        glCopyConvolution* glSeparableFilter2D* glDepthBounds* glCombiner* glFinalCombinerInputNV glPNTriangles*
        glCullParameter* glConservativeRasterParameter* glSubpixelPrecisionBiasNV glPath* glMakeTextureHandle*
        glMakeImageHandle* glMakeBufferResidentNV glMakeBufferNonResidentNV glMakeNamedBuffer*
    """,
    "Asks the window system something": """
        glXGet* glXQuery* glXIs* glXEnumerate* eglGet* eglQuery* wglGet* wglQuery* wglIs* wglEnum*
        wglDescribeLayerPlane CGLGet* CGLDescribe* CGLQuery* CGLIsEnabled CGLErrorString CGLAreContextsShared
    """,
    "Says when or how a finished picture is shown, or hands it on": """
        glXWait* glXSwapInterval* glXCopySubBufferMESA glXJoinSwapGroup* glXBindSwapBarrier* glXResetFrameCountNV
        glXDelayBeforeSwapNV glXCushionSGI glXChannelRect* glXBindChannelToWindowSGIX eglWait* eglSwapInterval
        eglSurfaceAttrib eglSetDamageRegionKHR eglPostSubBufferNV eglPresentationTimeANDROID eglCopyBuffers eglExport*
        eglCreateSync* eglCreateFenceSyncNV eglFenceNV eglClientWaitSync* eglSignalSync* eglUnsignalSyncEXT
        eglClientSignalSyncEXT eglDestroySync* eglDupNativeFenceFDANDROID eglCreateWaylandBufferFromImageWL
        wglSwapInterval* wglWaitFor* wglJoinSwapGroupNV wglBindSwapBarrierNV wglResetFrameCountNV wglDelayBeforeSwapNV
        wglSetGammaTable* wglGenlock* wglEnableGenlockI3D wglDisableGenlockI3D wglEnableFrameLockI3D
        wglDisableFrameLockI3D wglBeginFrameTrackingI3D wglEndFrameTrackingI3D wglCreateDisplayColorTableEXT
        wglLoadDisplayColorTableEXT wglBindDisplayColorTableEXT wglDestroyDisplayColorTableEXT wglRealizeLayerPalette
        wglSetLayerPaletteEntries CGLSetFullScreen* CGLSetVirtualScreen CGLUpdateContext
    """,
    "Sets the window system up, or tidies it away": """
        glXSelectEvent* glXRelease* glXImportContextEXT glXFreeContextEXT eglInitialize eglTerminate
        eglSetBlobCacheFuncsANDROID eglBindWaylandDisplayWL eglUnbindWaylandDisplayWL wglRelease*
        wglSetPbufferAttribARB wglCreateAffinityDCNV wglDeleteDCNV wglAllocateMemoryNV wglFreeMemoryNV
        glXAllocateMemory* glXFreeMemory* CGLRetain* CGLRelease* CGLDestroyPixelFormat CGLDestroyRendererInfo
        CGLLockContext CGLUnlockContext CGLSetParameter CGLSetOption CGLSetGlobalOption CGLEnable CGLDisable
        CGLClearDrawable CGLSetPBufferVolatileState CGLOpenCLMuxLockDown malloc free
    """,
}

_PATTERNS = {reason: names.split() for reason, names in HARMLESS.items()}
_PREFIXES = {reason: tuple(name[:-1] for name in names if "*" in name) for reason, names in _PATTERNS.items()}


def why_harmless(name: str) -> str | None:
    return next((why for why in HARMLESS if name in _PATTERNS[why] or name.startswith(_PREFIXES[why])), None)


def ignore(gl: object) -> None:
    """The handler of them all."""
