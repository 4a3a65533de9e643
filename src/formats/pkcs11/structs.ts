const FUNCTIONS = `Initialize Finalize GetInfo GetFunctionList GetSlotList GetSlotInfo GetTokenInfo GetMechanismList
  GetMechanismInfo InitToken InitPIN SetPIN OpenSession CloseSession CloseAllSessions GetSessionInfo
  GetOperationState SetOperationState Login Logout CreateObject CopyObject DestroyObject GetObjectSize
  GetAttributeValue SetAttributeValue FindObjectsInit FindObjects FindObjectsFinal EncryptInit Encrypt
  EncryptUpdate EncryptFinal DecryptInit Decrypt DecryptUpdate DecryptFinal DigestInit Digest
  DigestUpdate DigestKey DigestFinal SignInit Sign SignUpdate SignFinal SignRecoverInit SignRecover
  VerifyInit Verify VerifyUpdate VerifyFinal VerifyRecoverInit VerifyRecover DigestEncryptUpdate
  DecryptDigestUpdate SignEncryptUpdate DecryptVerifyUpdate GenerateKey GenerateKeyPair WrapKey
  UnwrapKey DeriveKey SeedRandom GenerateRandom GetFunctionStatus CancelFunction WaitForSlotEvent`;

/** The members of each struct, by its name without "CK_". Blank-padded text is `char`, so that it shows as text. */
export function structMembers(): Record<string, string> {
  const versions = "CK_VERSION hardwareVersion, firmwareVersion;";
  const typedValue = "void *pValue; CK_ULONG ulValueLen;";
  const otpParameters = "CK_OTP_PARAM *pParams; CK_ULONG ulCount;";
  const hashAndMask = "CK_MECHANISM_TYPE hashAlg; CK_RSA_PKCS_MGF_TYPE mgf;";
  return {
    VERSION: "CK_BYTE major, minor;",
    DATE: "char year[4], month[2], day[2];",
    INFO: `CK_VERSION cryptokiVersion; char manufacturerID[32]; CK_FLAGS flags; char libraryDescription[32];
      CK_VERSION libraryVersion;`,
    SLOT_INFO: `char slotDescription[64], manufacturerID[32]; enum ck_slot_flags flags; ${versions}`,
    TOKEN_INFO: `char label[32], manufacturerID[32], model[16], serialNumber[16]; enum ck_token_flags flags;
      CK_ULONG ulMaxSessionCount, ulSessionCount, ulMaxRwSessionCount, ulRwSessionCount, ulMaxPinLen, ulMinPinLen,
        ulTotalPublicMemory, ulFreePublicMemory, ulTotalPrivateMemory, ulFreePrivateMemory;
      ${versions} char utcTime[16];`,
    SESSION_INFO: "CK_SLOT_ID slotID; CK_STATE state; enum ck_session_flags flags; CK_ULONG ulDeviceError;",
    ATTRIBUTE: `CK_ATTRIBUTE_TYPE type; ${typedValue}`,
    MECHANISM: "CK_MECHANISM_TYPE mechanism; void *pParameter; CK_ULONG ulParameterLen;",
    MECHANISM_INFO: "CK_ULONG ulMinKeySize, ulMaxKeySize; enum ck_mechanism_flags flags;",
    C_INITIALIZE_ARGS: `CK_CREATEMUTEX CreateMutex; CK_DESTROYMUTEX DestroyMutex; CK_LOCKMUTEX LockMutex;
      CK_UNLOCKMUTEX UnlockMutex; enum ck_initialize_flags flags; void *pReserved;`,
    FUNCTION_LIST: `CK_VERSION version; ${FUNCTIONS.replace(/\w+/g, "CK_RV (*C_$&)();")}`,
    OTP_PARAM: `CK_PARAM_TYPE type; ${typedValue}`,
    OTP_PARAMS: otpParameters,
    OTP_SIGNATURE_INFO: otpParameters,
    RSA_PKCS_PSS_PARAMS: `${hashAndMask} CK_ULONG sLen;`,
    RSA_PKCS_OAEP_PARAMS: `${hashAndMask} CK_RSA_PKCS_OAEP_SOURCE_TYPE source; void *pSourceData;
      CK_ULONG ulSourceDataLen;`,
    AES_CTR_PARAMS: "CK_ULONG ulCounterBits; CK_BYTE cb[16];",
    GCM_PARAMS: "CK_BYTE *pIv; CK_ULONG ulIvLen, ulIvBits; CK_BYTE *pAAD; CK_ULONG ulAADLen, ulTagBits;",
    ECDH1_DERIVE_PARAMS: `CK_EC_KDF_TYPE kdf; CK_ULONG ulSharedDataLen; CK_BYTE *pSharedData;
      CK_ULONG ulPublicDataLen; CK_BYTE *pPublicData;`,
    KEY_DERIVATION_STRING_DATA: "CK_BYTE *pData; CK_ULONG ulLen;",
    DES_CBC_ENCRYPT_DATA_PARAMS: "CK_BYTE iv[8], *pData; CK_ULONG length;",
    AES_CBC_ENCRYPT_DATA_PARAMS: "CK_BYTE iv[16], *pData; CK_ULONG length;",
  };
}
